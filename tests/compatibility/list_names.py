"""Lists a checkout's public Python names: `python -m tests.compatibility.list_names FOLDER`.

Each release's list is kept in `released-names`. A function comes with its arguments, in order.
"""

import ast
import sys
from pathlib import Path


def signature(function):
    """Writes an optional argument as `name=`, and puts `*` before those that must be named."""
    arguments = function.args
    positional = [each.arg for each in (*arguments.posonlyargs, *arguments.args)]
    required = len(positional) - len(arguments.defaults)
    listed = positional[:required] + [f"{name}=" for name in positional[required:]]
    if arguments.kwonlyargs:
        listed.append("*")
    for each, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        listed.append(f"{each.arg}=" if default else each.arg)
    return ",".join(name for name in listed if name not in ("self", "cls"))


def is_public(name):
    return not name.startswith("_") or name in ("__init__", "__call__")


def names_in(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef) and is_public(node.name):
            yield f"{node.name}({signature(node)})"
        elif isinstance(node, ast.ClassDef) and is_public(node.name) and node.name != "Meta":
            yield node.name
            yield from (f"{node.name}.{inner}" for inner in names_in(node.body))
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            for target in targets:
                for each in target.elts if isinstance(target, ast.Tuple) else [target]:
                    if isinstance(each, ast.Name) and is_public(each.id):
                        yield each.id


def main(root):
    for file in sorted([*root.glob("apps/**/*.py"), *root.glob("darkportal/**/*.py")]):
        if file.name != "__main__.py":
            parts = file.relative_to(root).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            print(module, *names_in(ast.parse(file.read_text()).body))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
