"""Lines that take a TOML file beyond a limit, each with what the refusal must say."""

_KEY = ".".join("a" * 20)

OVERSIZED = {
    "5,000 nested brackets": (
        lambda: "a = " + "[" * 5000 + "]" * 5000,
        "line 1: brackets are nested over 32",
    ),
    "5,000 nested tables": (lambda: "a = " + "{a = " * 5000, "line 1: brackets are nested over 32"),
    "nested dotted keys": (lambda: f"{_KEY} = {{" * 30 + "}" * 30, "nested over 32 deep"),
    "5,000 digits": (lambda: "a = " + "9" * 5000, "line 1: a number or key is over 200"),
    "5,000 hex digits": (lambda: "a = 0x" + "f_f" * 2500, "line 1: a number or key is over 200"),
    "100 digits": (lambda: "a = " + "9" * 100, "a: should be a finite number"),
    "dotted key of 32 kB": (lambda: "a." * 16_000 + "a = 1", "line 1: a dotted key has over 32"),
    "quoted heading of 64 kB": (lambda: "[" + '"a".' * 16_000 + "a]", "line 1: a dotted key has over 32"),
    "1e200": (lambda: "a = 1e200", "a: should be a finite number"),
    "1e-200": (lambda: "a = [1, { b = -1e-200 }]", "a[2].b: should be a finite number"),
    "nan": (lambda: "a = nan", "a: should be a finite number"),
    "inf": (lambda: "a = -inf", "a: should be a finite number"),
    "text of 1 MB": (lambda: f"a = '{'x' * 10**6}'", "line 1: a text in quotes is over 20,000"),
    "a million values": (lambda: "a = [" + "1," * 10**6 + "]", "over 500,000 items"),
    "a million lines": (lambda: "\n" * 10**6, "over 250,000 lines"),
    "9 MB": (lambda: "#" * 9 * 10**6, "larger than 8 MB"),
}
