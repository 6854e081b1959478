networks:
  - path: /tmp/pytest-of-root/pytest-54/test_years_and_interest_may_be0
    years: [10, 20]
    interest: [0, 4.5]
