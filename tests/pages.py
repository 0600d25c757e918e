"""Run the examples of a page of the manual, in order, in the current folder.

A ``python`` block is executed. A ``console`` block holds lines ``$ command``, each followed by
what the command prints on both streams. In that output ``...`` matches any text, and the amount
of white space does not matter. ``$ cat FILE`` creates a missing file from the text below it.
"""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from cutplane.cli import main

SHELL_OPERATORS = {"|", "||", "&&", ";", "<", ">", ">>", ">&"}
FAILED = {1, 2}  # exit codes; 3 and 4 report an infeasible problem and a limit


def examples(text):
    """Return the language and the text of each block that runs."""
    return re.findall(r"^```(python|console)\n(.*?)^```", text, re.M | re.S)


def run_examples(text, name):
    """Run a page's blocks. Raise `AssertionError` if a command's output is not as shown."""
    names = {"__name__": "example"}
    for number, (language, block) in enumerate(examples(text), 1):
        where = f"{name}, example {number}"
        if language == "python":
            exec(compile(block, where, "exec"), names)
        else:
            run_console(block, where)


def run_console(block, where):
    before, *parts = re.split(r"^\$ ((?:.*\\\n)*.*)\n", block, flags=re.M)
    assert not before, f"{where} does not begin with '$ command'"
    code = 0
    for command, shown in zip(parts[::2], parts[1::2], strict=True):
        code, printed = run_command(command.replace("\\\n", " "), shown, code)
        problem = f"{where}: $ {command}\nexited with {code}, and printed:\n{printed}"
        assert matches(shown, printed), problem
        # Otherwise `...` alone would pass for a command that no longer works.
        assert code not in FAILED or re.search("error|fail|disagree", shown, re.I), problem


def run_command(command, shown, last_code):
    """Return a command's exit code and all that it prints."""
    words = shlex.split(command, comments=True)
    if words == ["echo", "$?"]:
        return 0, str(last_code)
    if len(words) == 2 and words[0] == "cat" and not Path(words[1]).exists():
        Path(words[1]).write_text(shown.rstrip("\n") + "\n", encoding="utf-8")
        return 0, shown
    if words[0] == "cutplane" and SHELL_OPERATORS.isdisjoint(words):
        return run_cutplane(words[1:])
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command,
        shell=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        env={**os.environ, "PATH": path},
        check=False,
    )
    return done.returncode, done.stdout


def run_cutplane(arguments):
    """Run the command line in this process, which saves a second of imports each time."""
    output = io.StringIO()
    code = 0
    with redirect_stdout(output), redirect_stderr(output):
        try:
            main(arguments)
        except SystemExit as stop:
            code = stop.code
    return code, output.getvalue()


def matches(shown, printed):
    """Return whether the printed text is the shown one, in which ``...`` stands for any text."""
    first, *pieces = (" ".join(piece.split()) for piece in shown.split("..."))
    rest = " ".join(printed.split())
    if not pieces:
        return rest == first
    if not rest.startswith(first):
        return False
    rest = rest.removeprefix(first)
    for piece in filter(None, pieces[:-1]):
        _, found, rest = rest.partition(piece)
        if not found:
            return False
    return rest.endswith(pieces[-1])
