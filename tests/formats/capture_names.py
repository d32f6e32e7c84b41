"""Lists a release's public names: `python -m tests.formats.capture_names COMMIT VERSION`.

A name that is offered to other programs is listed with its arguments, and its methods with theirs.
Any other is listed with null.
"""

import ast
import json
import subprocess
import sys
from pathlib import Path

PACKAGES = ("access_rater", "rating", "streams", "topics")
OFFERED = ("rating", "topics")
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


def git(*arguments):
    return subprocess.run(["git", *arguments], capture_output=True, text=True, check=True).stdout


def arguments_of(node):
    if isinstance(node, FUNCTIONS):
        names = [each.arg for each in (*node.args.args, *node.args.kwonlyargs)]
        return [name for name in names if name not in ("self", "cls")]
    if not isinstance(node, ast.ClassDef):
        return []
    if made := [each for each in node.body if getattr(each, "name", "") == "__init__"]:
        return arguments_of(made[0])
    if any(ast.unparse(base).startswith(("Protocol", "list[")) for base in node.bases):
        return []
    fields = (each for each in node.body if isinstance(each, ast.AnnAssign))
    return [each.target.id for each in fields if "ClassVar" not in ast.unparse(each.annotation)]


def definitions_in(body):
    for node in body:
        if isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            yield node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                names = target.elts if isinstance(target, ast.Tuple) else [target]
                yield from ((name.id, node) for name in names if isinstance(name, ast.Name))


def names_in(module, source):
    defined = dict(definitions_in(ast.parse(source).body))
    exported = ast.literal_eval(defined["__all__"].value) if "__all__" in defined else []
    names = {name: [] for name in exported}
    for name, node in defined.items():
        if name.startswith("_") or name == "log" or "TypeVar(" in ast.unparse(node)[:40]:
            continue
        if not module.startswith(OFFERED) and name not in exported:
            names[name] = None
            continue
        names[name] = arguments_of(node)
        for method in node.body if isinstance(node, ast.ClassDef) else ():
            if isinstance(method, FUNCTIONS) and not method.name.startswith("_"):
                names[f"{name}.{method.name}"] = arguments_of(method)
    return names


def main(commit, version):
    lines = []
    for path in git("ls-tree", "-r", "--name-only", commit, *PACKAGES).split():
        # What a `_moved` folder holds is listed under the release that had it.
        if path.endswith(".py") and "/_moved/" not in path and not path.endswith("__main__.py"):
            module = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            names = names_in(module, git("show", f"{commit}:{path}"))
            lines.append(f"{json.dumps(module)}: {json.dumps(names)}")
    out = Path(__file__).parent / "released-names" / f"{version}.json"
    out.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
