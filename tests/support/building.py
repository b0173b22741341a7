"""Running compilers and CMake on the checkout."""

import os
import shutil
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[2]
CSRC = ROOT / "csrc"
INCLUDES = f"-I{CSRC}", f"-I{CSRC / 'include'}"
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


def attempt(program, *arguments):
    command = [shutil.which(program, path=PATH) or program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=900)


def run(program, *arguments):
    done = attempt(program, *arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def refusal(program, *arguments):
    """What a command that must fail says."""
    done = attempt(program, *arguments)
    assert done.returncode != 0, done.stdout
    return done.stdout + done.stderr


def configure(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, *options)


def build(source, folder, *options, targets=()):
    configure(source, folder, *options)
    run("cmake", "--build", folder, "--parallel", 2, *(("--target", *targets) if targets else ()))


def write(path, text):
    path.write_text(text)
    return path
