"""A formula as columns and new variables.

formulaic parses it, and nothing evaluates it. Each function becomes a step of the recipe, so a project stores no
formula, and a prediction makes its variables as the fit did.
"""

import ast
import re
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from formulaic import Formula
from formulaic.errors import FormulaicError
from formulaic.parser.algos.tokenize import tokenize
from formulaic.parser.types import Factor, Term
from formulaic.utils.code import sanitize_variable_names

from gwdash.dataset.derived import Comparison, Derived, DerivedKind
from gwdash.texts import Message, UserError

_FUNCTIONS: dict[str, DerivedKind] = {"log": "log", "log1p": "log1p", "scale": "standardise"}
_CATEGORIES = ("C", "factor")
_COMPARISONS: dict[type, Comparison] = {ast.GtE: ">=", ast.Gt: ">", ast.LtE: "<=", ast.Lt: "<"}
_TERMINAL_MARKS = re.compile(r"\x1b\[[0-9;]*m|[⧛⧚]")


@dataclass
class ModelColumns:
    response: str = ""
    predictors: list[str] = field(default_factory=list)
    zero_predictors: list[str] | None = None
    categorical: list[str] = field(default_factory=list)
    exposure: str | None = None
    steps: dict[str, Derived] = field(default_factory=dict)
    """By the name of the new column, which is the term as it was written."""

    def make(self, step: Derived) -> str:
        self.steps.setdefault(step.name, step)
        return step.name


def read_formula(formula: str) -> ModelColumns:
    """``y ~ a + log(b) + C(c)``. After a bar come the predictors of a zero-inflated model's zero part."""
    left, parts = _parsed(formula)
    model = ModelColumns()
    if len(left) != 1 or len(left[0].factors) != 1:
        raise UserError(Message("notebook.one_response", formula=formula))
    model.response = _Expression(left[0].factors[0], model).column()
    model.predictors = _predictors(parts[0], model)
    if len(parts) > 1:
        model.zero_predictors = _predictors(parts[1], model, takes_offset=False)
    return model


def _parsed(formula: str) -> tuple[list[Term], list[list[Term]]]:
    try:
        _refuse_misleading(formula)
        parsed = Formula(formula, _ordering="none")
    except (FormulaicError, SyntaxError, IndexError) as error:
        reason = _TERMINAL_MARKS.sub("", str(error)).partition("\n")[0].removesuffix(" (<unknown>, line 1)")
        raise UserError(Message("notebook.bad_formula", formula=formula, reason=reason)) from None
    left, right = getattr(parsed, "lhs", None), getattr(parsed, "rhs", None)
    if left is None or right is None or isinstance(left, tuple):
        raise UserError(Message("notebook.one_response", formula=formula))
    parts = right if isinstance(right, tuple) else (right,)
    if len(parts) > 2:
        raise UserError(Message("notebook.two_parts", formula=formula))
    return list(left), [list(part) for part in parts]


def _refuse_misleading(formula: str) -> None:
    """A formula's ``a**2`` is just ``a``, and its dot would take in coordinates and codes."""
    for before, token in pairwise(tokenize(formula)):
        if token.token == "." or (token.kind is token.Kind.OPERATOR and "." in token.token):
            raise UserError(Message("notebook.no_dot"))
        if token.kind is token.Kind.OPERATOR and token.token in ("**", "^") and before.token != ")":
            raise UserError(Message("notebook.bare_power", term=before.token))


def _predictors(terms: list[Term], model: ModelColumns, takes_offset: bool = True) -> list[str]:
    if "1" not in map(str, terms):
        raise UserError(Message("notebook.needs_intercept"))
    names = []
    for term in (term for term in terms if str(term) != "1"):
        first, *others = (_Expression(factor, model) for factor in term.factors)
        if others:
            names.append(_interaction([first, *others], str(term), model))
        elif (category := first.argument_of(*_CATEGORIES)) is not None:
            names.append(first.column(category))
            model.categorical += [names[-1]] if names[-1] not in model.categorical else []
        elif (offset := first.argument_of("offset")) is not None:
            logged = first.argument_of("log", node=offset)
            if logged is None or model.exposure or not takes_offset:
                raise UserError(Message("notebook.bad_offset", term=str(term)))
            model.exposure = first.column(logged)
        else:
            names.append(first.column())
    return names


def _interaction(factors: list["_Expression"], term: str, model: ModelColumns) -> str:
    if any(factor.argument_of(*_CATEGORIES) is not None for factor in factors):
        raise UserError(Message("notebook.category_interaction", term=term))
    name, *others = (factor.column() for factor in factors)
    for other in others:
        name = model.make(Derived("product", name, f"{name}:{other}", factor=other))
    return name


class _Expression:
    """One factor of a term, as Python's syntax tree."""

    def __init__(self, factor: Factor, model: ModelColumns) -> None:
        self.text, self.model = factor.expr, model
        self.quoted: dict[str, str] = {}
        self.tree: ast.expr = ast.Name(factor.expr)
        if factor.eval_method is not Factor.EvalMethod.LOOKUP:
            source = sanitize_variable_names(factor.expr, {}, self.quoted, template="_quoted_{}_")
            self.tree = ast.parse(source, mode="eval").body

    def argument_of(self, *functions: str, node: ast.expr | None = None) -> ast.expr | None:
        match node or self.tree:
            case ast.Call(function, [argument], []) if re.sub(r"^(np|numpy)\.", "", ast.unparse(function)) in functions:
                return argument
        return None

    def column(self, node: ast.expr | None = None, name: str = "") -> str:
        """The column that holds its values, with the steps that make it added to the model."""
        node = node or self.tree
        match node:
            case ast.Name(column):
                return self.quoted.get(column, column)
            case ast.Attribute() if re.fullmatch(r"[\w.]+", dotted := ast.unparse(node)):
                return dotted
            case ast.Call(ast.Name("Q"), [ast.Constant(str(column))], []):
                return column
            case ast.Call(ast.Name("I"), [inner], []):
                return self.column(inner, self._written(node))
        return self.model.make(replace(self._step(node), name=name or self._written(node)))

    def _step(self, node: ast.expr) -> Derived:
        for function, kind in _FUNCTIONS.items():
            if (argument := self.argument_of(function, node=node)) is not None:
                return Derived(kind, self.column(argument))
        if (argument := self.argument_of("sqrt", node=node)) is not None:
            return Derived("power", self.column(argument), power=0.5)
        match node:
            case ast.BinOp(left, ast.Pow(), right) if (power := _number(right)) is not None:
                return Derived("power", self.column(left), power=power)
            case ast.BinOp(left, ast.Mult(), right):
                return Derived("product", self.column(left), factor=self.column(right))
            case ast.Compare(left, [ast.Eq()], [ast.Constant(str(category))]):
                return Derived("category", self.column(left), category=category)
            case ast.Compare(left, [sign], [right]) if type(sign) in _COMPARISONS:
                if (limit := _number(right)) is not None:
                    return Derived("threshold", self.column(left), comparison=_COMPARISONS[type(sign)], threshold=limit)
        is_category = isinstance(node, ast.Call) and ast.unparse(node.func) in _CATEGORIES
        raise UserError(Message("notebook.bad_category" if is_category else "notebook.unknown_term", term=self.text))

    def _written(self, node: ast.expr) -> str:
        """Without the backticks, which only the formula needs."""
        return re.sub(r"\w+", lambda word: self.quoted.get(word[0], word[0]), ast.unparse(node))


def _number(node: Any) -> float | None:
    match node:
        case ast.Constant(int(value) | float(value)):
            return float(value)
        case ast.UnaryOp(ast.USub(), ast.Constant(int(value) | float(value))):
            return -float(value)
    return None
