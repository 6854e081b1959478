"""Lets compiled functions pass a named tuple of arrays by its address.

Numba passes a tuple as all of its words, which for dozens of arrays makes both the calls and the compiling slow.
"""

from typing import Any

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

from gdsearch.compiler.internals.code_cache import digest


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(f"{fields.instance_class.__name__}_{digest(fields)}")


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.fields).get_value_type().as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        field = reference.fields[reference.fields.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


def _field(_: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    position = reference.fields.fields.index(name)
    address = cgutils.gep_inbounds(builder, address, 0, position)
    return address if isinstance(reference.fields[position], types.BaseNamedTuple) else builder.load(address)


def _address(_: Any, fields: Any) -> Any:
    return Reference(fields)(fields), lambda _, builder, __, values: cgutils.alloca_once_value(builder, values[0])


lower_getattr_generic(Reference)(_field)
address_of = intrinsic(_address)
