"""Writes exact values of the elementary functions, for ElementaryTests. Needs mpmath.

    python3 reference.py > reference.csv

An optional argument sets the number of points in each range.
"""
import random
import sys

from mpmath import mp, mpf
import mpmath as m

mp.prec = 160
random.seed(1)


def between(low, high):
    return lambda: (random.uniform(low, high),)


def decades(low, high, sign=1, around=0):
    return lambda: (around + sign * 10 ** random.uniform(low, high),)


def pairs(first, second):
    return lambda: first() + second()


def near_quarter_turns():
    return (float(random.randrange(1, 10 ** random.randint(1, 15)) * m.pi / 2),)


def large_power():
    x = random.uniform(0.5, 2)
    return x, random.uniform(-700, 700) / float(m.log(x))


def log_cdf(x):
    return m.log1p(-m.ncdf(-x)) if x > 0 else m.log(m.ncdf(x))


tiny = [decades(-320, 0), decades(-18, 0, -1)]
angles = tiny + [between(-10, 10), decades(1, 10), decades(9, 308, -1), near_quarter_turns]
sines = tiny + [between(-1, 1), decades(-16, 0, -1, 1)]
hyperbolic = tiny + [between(-3, 3), between(-710, 710)]
FUNCTIONS = {
    "Exp": (m.exp, tiny + [between(-3, 3), between(-708, 709.7), between(-746, -707)]),
    "Expm1": (m.expm1, tiny + [between(-2, 2), between(-50, 50), between(700, 709.7)]),
    "Log": (m.log, [between(0.5, 2), decades(-323, 308), decades(-323, -307), decades(-15, -1, -1, 1)]),
    "Log1p": (m.log1p, tiny + [between(-1, 2), decades(0, 308), decades(-15, -1, 1, -1)]),
    "Power": (m.power, [pairs(between(0, 10), between(-10, 10)), pairs(decades(-320, 300), between(-0.9, 0.9)), large_power]),
    "Sin": (m.sin, angles),
    "Cos": (m.cos, angles),
    "Tan": (m.tan, angles),
    "Asin": (m.asin, sines),
    "Acos": (m.acos, sines),
    "Atan": (m.atan, tiny + [between(-3, 3), decades(0, 308)]),
    "Atan2": (m.atan2, [pairs(between(-2, 2), between(-2, 2)), pairs(decades(-150, 150), decades(-150, 150, -1))]),
    "Sinh": (m.sinh, hyperbolic),
    "Cosh": (m.cosh, hyperbolic),
    "Tanh": (m.tanh, hyperbolic),
    "LogGamma": (lambda x: m.re(m.loggamma(x)), [decades(-320, 0), between(0, 3), between(3, 20), decades(1, 305),
                                                decades(-15, -1, 1, 1), decades(-15, -1, -1, 2), between(-20, 0)]),
    "Digamma": (m.digamma, [decades(-300, 0), between(0, 20), decades(1, 300), between(-20, 0)]),
    "Trigamma": (lambda x: m.psi(1, x), [decades(-150, 0), between(0, 20), decades(1, 300), between(-20, 0)]),
    "NormalCdf": (m.ncdf, [between(-1, 1), between(-8, 8), between(-39, -8)]),
    "NormalLogCdf": (log_cdf, [between(-1, 1), between(-8, 8), between(-39, 39), decades(1, 9, -1)]),
}

points = int(sys.argv[1]) if len(sys.argv) > 1 else 8
print("function,value,rest in ulp,arguments")
for name, (function, ranges) in FUNCTIONS.items():
    for draw in ranges:
        for _ in range(points):
            arguments = draw()
            exact = function(*map(mpf, arguments))
            value = float(exact)
            ulp = m.ldexp(1, max(m.frexp(value)[1] - 53, -1074) if value else -1074)
            print(name, repr(value), f"{float((exact - value) / ulp):.2f}", *map(repr, arguments), sep=",")
