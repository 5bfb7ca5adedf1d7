"""Random C programs without undefined behaviour, given gcc's -fwrapv, that send what they compute.

Each name at the top of a program ends in @, so that many can be compiled as one file.
"""

import random
from dataclasses import dataclass, field

INTEGERS = ["u8", "s8", "u16", "short", "int", "int", "unsigned", "long", "unsigned long", "char",
            "_Bool"]
OPERATORS = "+ - * & | ^ < > <= >= == != && ||".split()
MACROS = """#define JOIN(a, b) a##b
#define TEXT(a) #a
#define LARGER(a, b) ({ typeof(a) one = (a); typeof(b) other = (b); one > other ? one : other; })
#define SEND(first, ...) do { const u8 all[] = {__VA_ARGS__}; \\
    for (unsigned k = 0; k < ARRAY_SIZE(all); k++) regw(first, all[k]); } while (0)
"""
# What the file does not decide. gcc gets `choice` as a variable, and CHOICE as a macro.
INPUTS = {
    "name": ("", "choice"),
    "read": ("", "lcd_read_id(0xDA)"),
    "if": ("#if CHOICE\n#define CHOSEN@ 1\n#else\n#define CHOSEN@ 0\n#endif\n", "CHOSEN@"),
}


@dataclass
class Type:
    name: str  # of an integer or a struct, or else that of the array's elements
    lengths: tuple = ()
    members: list = field(default_factory=list)  # pairs of a name and a type
    bits: int = 0

    def declare(self, name):
        bits = f" : {self.bits}" if self.bits else ""
        return f"{self.name} {name}{''.join(f'[{n}]' for n in self.lengths)}{bits}"

    def parts(self):
        """Pairs of a designator and a type."""
        if self.lengths:
            element = Type(self.name, self.lengths[1:], self.members)
            return [(f"[{i}]", element) for i in range(self.lengths[0])]
        return [(f".{name}", member) for name, member in self.members]

    def leaves(self, path):
        found = [leaf for step, part in self.parts() for leaf in part.leaves(path + step)]
        return found or [(path, self)]


class Program:
    """`text` lacks the end of main. Any of `endings` may follow it, and then "return 0; }"."""

    def __init__(self, seed, kind=None):
        self.random = random.Random(seed)
        self.kind = kind
        self.count = 0
        self.structs, self.variables, self.pointers, self.functions = [], [], [], []
        self.enumerators = []
        self.loops, self.labels, self.in_main = 0, [], False
        top = [MACROS, INPUTS[kind][0] if kind else "", self.enum()]
        top += [self.struct() for _ in range(2)]
        top += ["static " + self.variable("@", constant=True) for _ in range(2)]
        top += [self.function() for _ in range(2)]
        self.in_main = True
        top += ["int main@(void)\n{", "regw(0x01);"]
        top += [self.variable() for _ in range(3)] + [self.pointer()]
        top += [self.statement(3) for _ in range(4 if kind else 7)]
        self.text = "\n".join(top) + "\n"
        leaves = [path for name, of in self.variables for path, _ in of.leaves(name)]
        self.endings = [self.send(path) + "\n" for path in leaves]

    def pick(self, *choices):
        return self.random.choice(choices)

    def chance(self, share):
        return self.random.random() < share

    def name(self, stem, suffix=""):
        self.count += 1
        return f"{stem}{self.count}{suffix}"

    def literal(self):
        if self.chance(0.7):
            return str(self.random.randrange(4))
        return self.pick("-1", "127", "0x80", "255", "'a'", "'\\n'", "5u", "3L", "0b101", "-300",
                         "(0x1234)", "(0x80000000)", "(0xFFFFFFFFu)", "(1ul << 40)",
                         *self.enumerators)

    def enum(self):
        names = [self.name("E", "@") for _ in range(3)]
        self.enumerators += names
        return f"enum {{ {names[0]}, {names[1]} = {self.pick(5, -2, 'BIT(3)')}, {names[2]} }};"

    def type(self):
        base = self.pick(*self.structs) if self.structs and self.chance(0.3) else None
        lengths = self.pick((), (), (), (2,), (3,), (2, 2)) if not base else self.pick((), (2,))
        return Type(base.name if base else self.pick(*INTEGERS), lengths,
                    base.members if base else [])

    def struct(self):
        members = [(self.name("m"), self.type() if self.chance(0.8) else
                    Type(self.pick("int", "unsigned"), bits=self.pick(2, 3, 9)))
                   for _ in range(self.pick(2, 3))]
        made = Type("struct " + self.name("s", "@"), members=members)
        self.structs.append(made)
        return f"{made.name} {{ {' '.join(of.declare(name) + ';' for name, of in members)} }};"

    def initializer(self, of, item):
        parts = of.parts()
        if not parts:
            return item()
        if of.name in ("char", "u8") and len(of.lengths) == 1 and self.chance(0.5):
            return self.pick('"a"', '"\\x91" "b"', '{"\\7"}')
        leaves = [path for path, _ in of.leaves("")]
        if self.chance(0.3):  # without inner braces, from any leaf on
            start = self.pick(0, self.random.randrange(len(leaves)))
            items = [item() for _ in range(self.random.randint(1, len(leaves) - start))]
            return "{" + (f"{leaves[start]} = " if start else "") + ", ".join(items) + "}"
        some = self.random.randint(1, len(parts))
        if self.chance(0.4):
            return "{" + ", ".join(f"{step} = {self.initializer(part, item)}"
                                   for step, part in self.random.sample(parts, some)) + "}"
        return "{" + "".join(self.initializer(part, item) + ", " for _, part in parts[:some]) + "}"

    def variable(self, suffix="", constant=False, name=None):
        of, name = self.type(), name or self.name("v", suffix)
        self.variables = [it for it in self.variables if it[0] != name]
        value = self.initializer(of, self.literal if constant else lambda: self.expression(1))
        self.variables.append((name, of))
        return f"{of.declare(name)} = {value};"

    def address(self, type_name=None):
        """A pointer to a whole integer, and the name of its type; or None."""
        leaves = [(f"&{path}", leaf.name) for name, of in self.variables
                  for path, leaf in of.leaves(name)
                  if not leaf.bits and type_name in (None, leaf.name)]
        return self.pick(*leaves) if leaves else None

    def pointer(self):
        found = self.address()
        if not found:
            return ";"
        self.pointers.append((self.name("p"), found[1]))
        return f"{found[1]} *{self.pointers[-1][0]} = {found[0]};"

    def place(self, depth=1):
        if self.pointers and self.chance(0.15):
            return self.pick("(*%s)", "%s[0]") % self.pick(*self.pointers)[0]
        path, of = self.pick(*self.variables)
        while of.parts():
            step, part = self.pick(*of.parts())
            if of.lengths:
                index = step[1:-1]
                if depth and self.chance(0.3):
                    index = f"(unsigned){self.expression(depth - 1)} % {of.lengths[0]}"
                path = self.pick(f"{path}[{index}]", f"{path}[{index}]", f"(*({path} + {index}))",
                                 f"(&{path}[{of.lengths[0]}] - {of.lengths[0]})[{index}]")
            else:
                path = self.pick(path + step, f"(&{path})->{step[1:]}")
            of = part
        return path

    def expression(self, depth):
        """It has no side effects, and binds like a name."""
        if self.kind and self.chance(0.01):
            return INPUTS[self.kind][1]
        if not depth or self.chance(0.2):
            return self.place(depth) if self.chance(0.6) else f"({self.literal()})"
        a, b, c = (self.expression(depth - 1) for _ in range(3))
        name, of = self.pick(*self.variables)
        return "(" + self.pick(
            *(f"{a} {self.pick(*OPERATORS)} {b}" for _ in range(4)),
            f"{a} {self.pick(*OPERATORS)} {b} {self.pick(*OPERATORS)} {c}",
            f"{a} {self.pick('/', '%')} (({b} & 7) + 1)",
            f"{a} {self.pick('<<', '>>')} ({b} & 31)",
            f"{self.pick('-', '~', '!', '+')}{a}", f"({self.pick(*INTEGERS)}){a}",
            f"{a} ? {b} : {c}", f"{a} ?: {b}", f"JOIN(0x, 1F) + TEXT(xyz)[{a} & 3]",
            f"LARGER({a} + 0, {b} + 0)" if "LARGER" not in a + b else a,
            f"ARRAY_SIZE({name})" if of.lengths else f"sizeof({a} + 0)",
            f"((u16[]){{{a}, {b}}})[{c} & 1]") + ")"

    def condition(self):
        if self.kind and self.chance(0.3):
            return INPUTS[self.kind][1] + self.pick("", " == 0", " > 1", f" > {self.place(0)}")
        return self.expression(2)

    def send(self, value):
        parts = ", ".join(f"(u8)((long){value} >> {shift})" for shift in (0, 8, 24, 32))
        return f"regw(0xB0, {parts});"

    def block(self, depth, first=""):
        outer = self.variables[:], self.pointers[:], self.enumerators[:]
        lines = [first]
        if self.chance(0.3):
            hidden = self.pick(*self.variables)[0] if len(self.variables) > 2 else None
            static = self.chance(0.4)
            lines.append("static " * static + self.variable("", static, self.pick(None, hidden)))
        elif self.chance(0.1):
            lines.append(f"enum {{ {self.enumerators[0]} = 9 }};")
        lines += [self.statement(depth - 1) for _ in range(self.pick(1, 2, 3))]
        self.variables, self.pointers, self.enumerators = outer
        return "{" + "\n".join(lines) + "\n}"

    def function(self):
        outer = self.variables[:]
        a, b, pointer = self.name("a"), self.name("a"), self.name("p")
        first = Type(self.pick(*INTEGERS))
        self.variables += [(a, first), (b, Type("int"))]
        self.pointers = [(pointer, "int")]
        name = self.name("f", "@")
        body = self.block(2) + f"\nreturn {self.expression(1)} & 255;"
        head = f"static int {name}(long wide, int {b}, int *{pointer})\n"
        text = f"{head}{{\n{first.declare(a)} = wide;\n{body}\n}}"
        if self.kind == "if" and self.chance(0.3):
            text = f"#if CHOICE\n{text}\n#else\n{head}{{ return 0; }}\n#endif"
        self.variables, self.pointers = outer, []
        self.functions.append(name)
        return text

    def call(self):
        one, other = self.pick(*self.functions), self.pick(*self.functions)
        callee = self.pick(one, one, f"({self.condition()} ? {one} : {other})",
                           f"((int (*[])(long, int, int *)){{{one}, &{other}}})[1]")
        pointer = (self.address("int") or ["&(int){0}"])[0]
        arguments = f"{self.expression(1)}, {self.expression(1)}, {pointer}"
        return f"{{ int got = {callee}({arguments}); {self.place()} = got; }}"

    def loop(self, depth):
        i, limit = self.name("i"), self.pick("2", "3", f"({self.condition()}) % 4")
        self.loops += 1
        body = self.block(depth, f"{self.place(0)} += {i};" if self.chance(0.3) else "")
        self.loops -= 1
        return self.pick(f"for (int {i} = 0; {i} < 4 && {i} < {limit}; {i}++) {body}",
                         f"{{ int {i} = 0; while ({i}++ < 4 && {i} < {limit}) {body} }}",
                         f"{{ int {i} = 0; do {body} while (++{i} < 4 && {i} < {limit}); }}",
                         f"for (int {i} = 0;; {i}++) {{ if ({i} > 2) break; {body} }}")

    def switch(self, depth):
        labels = self.random.sample(["case 0", "case 1", "case 2 ... 3", "default"], 3)
        cases = "\n".join(f"{label}: {self.block(depth)} {self.pick('break;', 'break;', '')}"
                          for label in labels)
        return f"switch (({self.condition()}) & 3) {{\n{cases}\n}}"

    def jump(self, depth):
        label = self.name("label")
        if self.chance(0.2):
            again = f"if (++n < 3 && ({self.condition()})) goto {label};"
            return f"{{ int n = 0;\n{label}: {self.block(depth)}\n{again} }}"
        self.labels.append(label)
        body = self.block(depth, self.leave())
        self.labels.pop()
        return f"{{ {body}\n{label}: {self.statement(0)} }}"

    def leave(self):
        ways = [f"goto {label};" for label in self.labels] * 2
        ways += ["break;", "continue;"] * self.loops
        ways += [self.pick("return -5;", "return 0;") if self.in_main else
                 f"return {self.expression(1)} & 255;"]
        way = self.pick(*ways)
        if way.startswith("return") and self.in_main and not self.kind:
            return ";"
        before = self.pick("", self.assignment())
        return f"if ({self.condition()}) {{ {before} {way} }}" if self.chance(0.8) else way

    def assignment(self):
        to, value = self.place(), self.pick(self.expression(2), self.literal(), self.place(0))
        return self.pick(f"{to} = {value};", f"{to} = {value};", f"{to} = 0;", f"{to}++;",
                         f"--{to};", f"{to} {self.pick(*'+-*&|^')}= {value};", f"{to} >>= 1;",
                         f"({self.condition()}) {self.pick('&&', '||')} ({to} = {value});")

    def union(self):
        u, a, b = self.name("both"), self.expression(1), self.expression(1)
        last = self.pick("b[0]", "w", "w") if self.kind else "w"
        return (f"{{ union {{ u32 w; u8 b[4]; }} {u} = {{{a}}}; {u}.b[0] = 7; {u}.w = {b};"
                f" if ({self.condition()}) {u}.{last} = 1; {self.place()} = {u}.w; }}")

    def copy(self):
        name, of = self.pick(*self.variables)
        if of.lengths or not of.members:
            return self.assignment()
        path = self.pick(*of.leaves("copy"))[0]
        return (f"{{ {of.name} copy = {name}; {path} = {self.expression(1)};"
                f" if ({self.condition()}) {name} = copy; }}")

    def aim(self):
        name, type_name = self.pick(*self.pointers)
        one, other = self.address(type_name), self.address(type_name)
        if not one:
            return ";"
        return (f"{{ {type_name} *q = {self.pick(name, one[0])};"
                + self.pick(f" if ({self.condition()}) q = {other[0]};",
                            f" q = {self.condition()} ? q : {other[0]};")
                + f" {self.assignment()} *q = {self.expression(1)}; }}")

    def statement(self, depth):
        forms = [self.assignment] * 5 + [self.leave, self.union, self.copy]
        forms += [self.call] * bool(self.functions) + [self.aim] * bool(self.pointers)
        if not self.kind or self.chance(0.1):
            forms += [lambda: self.send(self.expression(3))] * 3
            forms += [lambda: f"SEND(0xC0, {self.expression(1)}, {self.expression(1)});",
                      lambda: f"Delay(({self.expression(1)} & 7) + 1);"]
        if self.kind == "read":
            forms += [lambda: f"lcd_read_into(0xDA, {(self.address('int') or ['&(int){0}'])[0]});"]
        if depth > 0:
            forms += [lambda: self.loop(depth), lambda: self.switch(depth),
                      lambda: self.jump(depth),
                      lambda: f"if ({self.condition()}) {self.block(depth)}",
                      lambda: f"if ({self.condition()}) {self.block(depth)}"
                              f" else {self.block(depth)}"] * 2
        if depth > 0 and self.kind == "if":
            forms += [lambda: f"\n#if CHOICE\n{self.statement(depth - 1)}\n#else\n"
                              f"{self.statement(depth - 1)}\n#endif\n;",
                      lambda: f"{{\n#if CHOICE\nif ({self.expression(1)})\n#endif\n"
                              f"{self.block(depth)} }}"]
        return self.pick(*forms)()
