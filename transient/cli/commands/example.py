"""`transient example`."""

import json
from argparse import Namespace

from transient import examples
from transient.cli.console import say
from transient.files import atomic


def run(args: Namespace) -> int:
    """List the bundled cases, or print one. With --out, write it or all, with their records."""
    names = examples.names() if args.name is None else [args.name.lower().removesuffix(".toml")]
    about = {name: examples.description(name) for name in names}
    texts = {f"{name}.toml": examples.text(name) for name in names}
    texts |= {file: text for name in names for file, text in examples.companions(name).items()}
    paths = [] if args.out is None else [args.out / name for name in texts]
    for path in paths:
        with atomic(path) as file:
            file.write(texts[path.name])
    files = [str(path) for path in paths]
    if args.json and args.name is None:
        say(json.dumps({"examples": about, "files": files}))
    elif args.json:
        found = {"name": names[0], "description": about[names[0]], "toml": examples.text(names[0])}
        say(json.dumps(found | {"files": files}))
    elif paths:
        say(f"Wrote to {args.out}: {', '.join(path.name for path in paths)}")
    elif args.name is None:
        width = max(map(len, names))
        say("\n".join(f"{name:{width}}  {line}" for name, line in about.items()))
        say("\nTo use one: transient example NAME > case.toml")
    else:
        say(examples.text(names[0]).rstrip("\n"))
    return 0
