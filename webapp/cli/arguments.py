"""The subcommands and their options."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from pathlib import Path

from webapp import __version__

DEFAULT_PORT = 8000
MOST_WORKERS = 64


def parser() -> ArgumentParser:
    root = ArgumentParser(prog="faultline", description="Locates faults on power lines from recorders' files.")
    root.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = root.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, purpose: str, *, needs_store: bool = True) -> ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.")
        added.set_defaults(module=name.replace("-", "_"), needs_store=needs_store)
        return added

    serve = command("serve", "start the web server and a worker, and print a sign-in link")
    serve.add_argument("--port", type=_between(0, 65535), default=DEFAULT_PORT, metavar="N", help="default %(default)s")
    serve.add_argument("--host", default="127.0.0.1", metavar="H", help="address to listen on; default %(default)s")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    serve.add_argument("--no-demo", action="store_true", help="leave an empty store empty")
    serve.add_argument("--workers", type=_between(0, MOST_WORKERS), default=1, metavar="N", help="default %(default)s")

    locate = command("locate", "locate the faults of event files, with no server", needs_store=False)
    locate.add_argument("events", nargs="+", type=Path, metavar="EVENT", help="an event document")
    locate.add_argument("--json", action="store_true", help="print one result document a line")

    calibrate = command("calibrate", "learn a line's data from its earlier events, with no server", needs_store=False)
    calibrate.add_argument("events", nargs="+", type=Path, metavar="EVENT", help="an event document of that line")
    calibrate.add_argument("--json", action="store_true", help="print the line document, with all that it learned")

    inspect = command("inspect", "show what a recording holds", needs_store=False)
    inspect.add_argument("file", type=Path, metavar="FILE")
    inspect.add_argument("--member", metavar="NAME", help="which recording, where a zip or PQDIF file holds several")
    inspect.add_argument("--json", action="store_true", help="print a JSON document")

    worker = command("worker", "run analyses for a server, on this machine or another")
    worker.add_argument("--workers", type=_between(1, MOST_WORKERS), default=1, metavar="N", help="default %(default)s")

    link = command("sign-in-link", "print a new link that signs in once")
    link.add_argument("user", nargs="?", metavar="USER", help="default: the first administrator")

    backup = command("backup", "write the whole store to one file, even while it is in use")
    backup.add_argument("file", nargs="?", type=Path, metavar="FILE", help="default: faultline-<time>.zip, here")

    restore = command("restore", "fill an empty store from a backup")
    restore.add_argument("file", type=Path, metavar="FILE")

    verify = command("verify", "check every stored file against its checksum")
    verify.add_argument("--sweep", action="store_true", help="also delete the files that the database does not know")
    return root


def _between(least: int, most: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        if not (text.isdecimal() and least <= int(text) <= most):
            raise ArgumentTypeError(f"give a whole number from {least} to {most}")
        return int(text)

    return convert
