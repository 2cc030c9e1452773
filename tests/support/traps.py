"""A user's own modules in the working folder, which leave a mark if anything imports them."""

_TRAP = "open(__file__ + '.imported', 'w').close()\n"


def set_traps(folder, *names):
    for name in names:
        path = folder / ("models/__init__.py" if name == "models" else f"{name}.py")
        path.parent.mkdir(exist_ok=True)
        path.write_text(_TRAP)


def sprung(folder):
    return [path.name for path in folder.rglob("*.imported")]
