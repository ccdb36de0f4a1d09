"""The pages on Python, from the docstrings and the declarations of the trade fields."""

import inspect
import re
from dataclasses import MISSING

import desk
from desk.trades.fields.kinds import Form, Unit
from desk.trades.fields.registry import TERM_FIELDS
from desk.trades.products import PRODUCTS
from tests.docs.reference import public
from tests.docs.reference.docstrings import docstring_of
from tests.docs.reference.markdown import code_list, table

_EXAMPLES = (
    "In the examples, `desk` is an open `Desk` on a fresh copy of the `sofr` sample, whose quotes and trades are made "
    "up, and the names that the package exports have been imported."
)
# The heading of the members that each of Desk's classes defines.
_DESK_HEADINGS = {
    "Desk": "Desk",
    "MarketMethods": "Values and the market",
    "SmileMethods": "Volatility smiles",
    "SetupMethods": "Indexes, curves, holidays and meetings",
    "BoardMethods": "The rates board",
    "TradingMethods": "Trading",
    "LifecycleMethods": "A trade's events",
    "FileMethods": "Files",
    "RiskMethods": "Risk",
    "ClosingMethods": "End of day",
    "CreditMethods": "Credit",
    "AuditMethods": "The audit trail",
    "PaymentMethods": "Payments and statements",
}
_PYTHON_FORMS = {Form.FLAG: "bool", Form.STEPS: "mapping from date to value"}
_PYTHON_UNITS = {Unit.PERCENT: "decimal", Unit.BP: "decimal"}


def desk_page():
    yield "# Python"
    yield from docstring_of(desk).paragraphs[1:]
    yield (
        "This page covers `Desk`, the functions and the errors. See also [the products and other inputs]"
        "(python-inputs.md), [the results and the risk analytics](python-results.md), and the guide "
        "[Use SwapDesk from Python](../how-to/use-python.md)."
    )
    yield _EXAMPLES
    for owner, members in public.desk_members().items():
        yield f"## {_DESK_HEADINGS[owner.__name__]}"
        if owner is desk.Desk:
            yield from _described(owner, "")
        properties = {name: each for name, each in members.items() if isinstance(each, property)}
        rows = [(f"`{name}`", " ".join(docstring_of(each).paragraphs)) for name, each in properties.items()]
        yield table(["Property", "Meaning"], rows)
        for name, member in members.items():
            if name not in properties:
                yield from _function(f"Desk.{name}", member)
    yield "## Functions"
    for name, value in public.exports().items():
        if inspect.isfunction(value):
            yield from _function(name, value)
    yield "## Errors and warnings"
    errors = {name: each for name, each in public.exports().items() if _is_error(each)}
    rows = [(f"`{name}`", " ".join(docstring_of(each).paragraphs)) for name, each in errors.items()]
    yield table(["Class", "Meaning"], rows)


def inputs_page():
    yield "# Python: products and other inputs"
    yield (
        "A product takes its terms as keywords, whose meanings are under [Terms](#terms). A convention that is left "
        "out takes the default of its index or product: see [the products](products.md). Pass a product to "
        "[`Desk.price`, `quote` or `book`](python.md)."
    )
    yield _EXAMPLES
    for product in PRODUCTS.values():
        yield f"## {product.terms.__name__}"
        yield from docstring_of(product.terms).paragraphs
        needed = [name for name, default in product.fields.items() if default is MISSING]
        yield (
            f"- Its `type` is `{product.type}`, and its `side` is `{product.sides[0]}` or `{product.sides[1]}`.\n"
            f"- It needs {code_list(needed)}."
            + (
                f"\n- It also takes {rest}."
                if (rest := code_list(n for n in product.fields if n not in needed))
                else ""
            )
        )
        yield _example(product.terms)
    yield "## Terms"
    rows = [(f"`{name}`", _python_value(field.kind), field.description) for name, field in TERM_FIELDS.items()]
    yield table(["Term", "Value", "Meaning"], rows)
    for name, value in public.exports().items():
        is_input = isinstance(value, type) and value not in (desk.Desk, desk.Valuation)
        if is_input and not _is_error(value) and not public.is_product(value):
            yield from _function(name, value, level="##")


def results_page():
    yield "# Python: results"
    yield (
        "These are the objects that [`Desk` and the functions](python.md) return. Their members on this page are "
        "public. Apart from `Valuation`, the names of their classes are not, so do not import them."
    )
    yield _EXAMPLES
    for cls, (_, members) in public.result_classes().items():
        yield f"## {cls.__name__}"
        yield from _described(cls, "Attribute")
        for name, method in public.methods(cls, members).items():
            yield from _function(f"{cls.__name__}.{name}", method)


def _is_error(value):
    return isinstance(value, type) and issubclass(value, Exception)


def _python_value(kind):
    if kind.choices:
        return code_list(kind.choices)
    form, unit = _PYTHON_FORMS.get(kind.form, kind.noun), _PYTHON_UNITS.get(kind.unit, kind.unit.value)
    return f"{form} ({unit})" if unit else form


def _function(name, function, level="###"):
    yield f"{level} {name}"
    returned = "" if isinstance(function, type) else _links(inspect.signature(function).return_annotation)
    yield f"`{name.rpartition('.')[2]}{_signature(function)}`" + (f" → {returned}" if returned else "")
    yield from _described(function, "Argument")


def _signature(function):
    """Return the signature without annotations. A default that is a function, as `progress` has, is shown as `...`."""
    bare = [
        each.replace(annotation=each.empty, default=... if inspect.isfunction(each.default) else each.default)
        for each in public.parameters(function)
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...").replace("'", '"')


def _links(annotation):
    """Link to each result class that an annotation names."""
    known = {cls.__name__ for cls in public.result_classes()}
    return ", ".join(_link(name) for name in re.findall(r"\w+", str(annotation)) if name in known)


def _link(name):
    return f"[{name}](python-results.md#{name.lower()})"


def _described(value, heading):
    docstring = docstring_of(value)
    yield from docstring.paragraphs
    rows = []
    for names, text in docstring.entries.items():
        link = _links(_type_of(value, names[0])) if heading == "Attribute" else ""
        rows.append((code_list(names), f"{text} See {link}." if link else text))
    yield table([heading, "Meaning"], rows)
    yield _example(value)


def _type_of(cls, name):
    """Return the class that the tour found for a member, or else its annotation, or else ""."""
    results = public.result_classes()
    path = f"{results[cls][0]}.{name}"
    for other, (expression, _) in results.items():
        if expression in (path, f"{path}[0]"):
            return other.__name__
    member = inspect.getattr_static(cls, name, None)
    getter = getattr(member, "fget", None) or getattr(member, "func", None)
    return inspect.get_annotations(getter).get("return", "") if getter else inspect.get_annotations(cls).get(name, "")


def _example(value):
    example = docstring_of(value).example
    return f"```text\n{example}\n```" if example else ""
