"""Run the package as under NumPy 1 on Windows, where integers have 32 bits unless something asks for 64.

Operators and methods of arrays cannot be patched, so the package's source is rewritten as it is imported: arithmetic,
and the calls that choose an integer type, go through the functions here. They narrow the result as Windows would, and
raise OverflowError where it would wrap around in silence.
"""

import ast
import operator
import sys
from importlib.machinery import PathFinder, SourceFileLoader

import numpy as np

_OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.LShift: "lshift", ast.Pow: "pow"}
# Their result has the type of their arguments, or the default one. Those that return indices have 64 bits everywhere.
_INFERRING = {"arange", "array", "asarray", "ascontiguousarray", "full", "where", "select", "indices", "append"}
_INFERRING |= {"repeat", "tile", "stack", "hstack", "vstack", "column_stack", "concatenate"}
_INFERRING |= {"sum", "cumsum", "prod", "cumprod"}
_GIVEN_A_TYPE = {"astype", "zeros", "ones", "empty", "fromiter", "zeros_like", "ones_like", "empty_like", "full_like"}
_LIMITS = np.iinfo(np.int32)


def _is_wide(value):
    """Whether an argument brings 64 bits along, on Windows too."""
    if isinstance(value, list | tuple):
        return any(map(_is_wide, value))
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.kind in "iu" and (value.itemsize == 8 or value.dtype == np.uint32)
    if isinstance(value, int):
        return not _LIMITS.min <= value <= _LIMITS.max
    return value is np.int64 or (isinstance(value, str | np.dtype) and value in ("int64", "i8", "<i8"))


def _has_type(value, dtype):
    return isinstance(value, np.ndarray | np.generic) and value.dtype == dtype


def _narrowed(exact):
    if exact.size and not _LIMITS.min <= exact.min() <= exact.max() <= _LIMITS.max:
        raise OverflowError(f"{np.abs(exact).max():,} would wrap around in 32 bits")
    return exact.astype(np.int32)


def _arithmetic(name, left, right):
    with np.errstate(over="ignore"):  # NumPy warns only for scalars
        result = getattr(operator, name)(left, right)
    if _has_type(result, np.int32) or (_has_type(result, np.int64) and not _is_wide((left, right))):
        return _narrowed(getattr(operator, name)(np.asarray(left, np.int64), np.asarray(right, np.int64)))
    return result


def _checked_operand(name, target, value):
    """For `target += value` and its like, which then run as they are."""
    if _has_type(target, np.int32):
        _arithmetic(name, target, value)
    return value


def _call(function, /, *arguments, **keywords):
    result = function(*arguments, **keywords)
    if not _has_type(result, np.int64):
        return result
    name, given = function.__name__, [*arguments, *keywords.values()]
    if any(item is int for item in given):
        return _narrowed(result)
    if name in ("repeat", "tile"):
        given = given[:1] if not hasattr(function, "__self__") else []  # the counts do not decide the type
    elif name == "arange":
        given = [item.item() if isinstance(item, np.generic) else item for item in given]
    is_inferred = name in _INFERRING and not _is_wide([getattr(function, "__self__", None), *given])
    return _narrowed(result) if is_inferred else result


class _Rewriter(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        name = _OPERATORS.get(type(node.op))
        return _through(_arithmetic, node, [ast.Constant(name), node.left, node.right]) if name else node

    def visit_AugAssign(self, node):
        self.generic_visit(node)
        if (name := _OPERATORS.get(type(node.op))) and isinstance(node.target, ast.Name):
            target = ast.Name(node.target.id, ast.Load())
            node.value = _through(_checked_operand, node, [ast.Constant(name), target, node.value])
        return node

    def visit_Call(self, node):
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr in _INFERRING | _GIVEN_A_TYPE:
            return _through(_call, node, [node.func, *node.args], node.keywords)
        return node


def _through(hook, node, arguments, keywords=()):
    return ast.copy_location(ast.Call(ast.Name(f"_narrow{hook.__name__}", ast.Load()), arguments, [*keywords]), node)


HOOKS = {f"_narrow{hook.__name__}": hook for hook in (_arithmetic, _checked_operand, _call)}


def rewritten(source, path="<string>"):
    """Code that needs `HOOKS` among its globals."""
    return compile(ast.fix_missing_locations(_Rewriter().visit(ast.parse(source))), path, "exec", dont_inherit=True)


class _Loader(SourceFileLoader):
    def get_code(self, name):
        """Past the bytecode cache, which ordinary runs share."""
        return rewritten(self.get_data(self.path), self.path)

    def exec_module(self, module):
        vars(module).update(HOOKS)
        super().exec_module(module)


class _Finder:
    @staticmethod
    def find_spec(name, path=None, _target=None):
        spec = PathFinder.find_spec(name, path) if name.partition(".")[0] == "snow_curvature" else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


def install():
    assert "snow_curvature" not in sys.modules, "too late: the package is imported already"
    sys.meta_path.insert(0, _Finder)
