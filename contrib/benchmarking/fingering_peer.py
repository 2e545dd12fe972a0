#!/usr/bin/python3
"""Saffman-Taylor fingering by a spectral boundary integral method.

It shares no code or discretisation with Comoving, and so serves as the reference for unstable
fronts. A bubble r = radius(theta) grows at the rate 2 pi inside a circular rim with a uniform
outflow; the defaults are those of prm/quickstart.prm.

With --front, a front x = front(y) of period 1 is drawn to the right at unit speed instead. The map
exp(2 pi z) makes a bubble of it.

The unknowns are the tangent angle and the length (Hou, Lowengrub and Shelley, 1994), stepped by
ETDRK4 (Cox and Matthews, 2002). The pressure is a double layer plus its image in the rim.
"""

import argparse
import time

import numpy as np
from numpy.fft import fft, ifft
from numpy.typing import NDArray as Array
from scipy.sparse.linalg import LinearOperator, gmres


def waves(n: int) -> Array:
    k = np.fft.fftfreq(n, 1 / n)
    k[n // 2] = 0
    return k


def derivative(f: Array) -> Array:
    return ifft(1j * waves(len(f)) * fft(f)).real


def antiderivative(f: Array) -> Array:
    """Of f less its mean, and zero at the first point."""
    k = waves(len(f))
    result = ifft(np.divide(fft(f), 1j * k, out=np.zeros(len(f), complex), where=k != 0))
    return result - result[0]


def curve(state: Array, is_closed: bool) -> tuple[Array, Array]:
    """The points and unit tangents. A state is the angle's modes, the length and a point."""
    modes, length, start = state[:-2], state[-2].real, state[-1]
    share = np.arange(len(modes)) / len(modes)
    tangent = np.exp(1j * (ifft(modes).real + 2 * np.pi * share * is_closed))
    periodic = start + antiderivative(tangent) * length / (2 * np.pi)
    return periodic if is_closed else periodic + 1j * share, tangent


def with_points(state: Array, n: int) -> Array:
    modes, half = state[:-2], (len(state) - 2) // 2
    padded = np.r_[modes[:half], np.zeros(n - 2 * half + 1), modes[half + 1:]]
    return np.r_[padded * n / len(modes), state[-2:]]


def first_state(formula: str, is_closed: bool, n: int = 128) -> Array:
    """Points that are evenly spaced along the curve."""
    def point(theta: Array) -> Array:
        y = theta / (2 * np.pi)
        value = eval(formula, {**vars(np), "theta": theta, "y": y})
        return value * np.exp(1j * theta) if is_closed else value + 1j * y

    def slope(theta: Array) -> Array:
        return sum(weight * (point(theta + s * 1e-3) - point(theta - s * 1e-3))
                   for s, weight in ((1, 45), (2, -9), (3, 1))) / 6e-2

    even = 2 * np.pi * np.arange(n) / n
    theta = even.copy()
    for _ in range(50):
        stretch = np.abs(slope(theta)) * (1 + derivative(theta - even))
        theta -= antiderivative(stretch).real / np.abs(slope(theta))
    return np.r_[fft(np.unwrap(np.angle(slope(theta))) - even * is_closed),
                 2 * np.pi * stretch.mean(), point(0.0)]


class Front:
    def __init__(self, sigma: float, rim: float, tail: float, is_closed: bool) -> None:
        self.sigma, self.rim, self.tail, self.is_closed = sigma, rim, tail, is_closed
        self.density = np.zeros(0)

    def rates(self, state: Array) -> Array:
        n, speed = len(state) - 2, state[-2].real / (2 * np.pi)
        z, tangent = curve(state, self.is_closed)
        turning = self.is_closed + ifft(1j * waves(n) * state[:-2]).real
        dz = tangent * speed / (1j * n)
        if self.is_closed:
            potential, flux = np.log(np.abs(z)), (tangent / z).imag
        else:
            potential, flux = z.real, tangent.imag
            z = np.exp(2 * np.pi * z)
            dz *= 2 * np.pi * z
        gaps = z - z[:, None]
        np.fill_diagonal(gaps, 1)
        kernel = np.divide(dz, gaps, out=gaps)
        np.fill_diagonal(kernel, 0)
        np.fill_diagonal(kernel, -kernel.sum(1))
        real = np.ascontiguousarray(kernel.real)

        # The image is a quickly converging series in z conj(z') / rim^2.
        n_terms = int(-16 / np.log(np.abs(z).max() / self.rim)) + 1 if self.is_closed else 0
        powers = np.cumprod(np.tile(z / self.rim, (n_terms, 1)), 0)
        moments = np.conj(powers * dz / z)

        def image(mu: Array) -> Array:
            return -(moments @ mu) @ powers

        matrix = LinearOperator((n, n), lambda mu: real @ mu + image(mu).real + mu.mean(),
                                dtype=float)
        self.density, _ = gmres(matrix, potential - self.sigma * turning / speed,
                                self.density if len(self.density) == n else None, 0,
                                atol=1e-4 * self.tail * np.sqrt(n), restart=100)
        mu = self.density
        stream = (kernel @ mu + image(mu)).imag - derivative(mu) / n
        normal = flux - derivative(stream) / speed
        slide = -antiderivative(turning * normal).real
        return np.r_[fft((turning * slide - derivative(normal)) / speed),
                     2 * np.pi * (turning * normal).mean(), -1j * normal[0] * tangent[0]]

    def step(self, state: Array, dt: float) -> Array:
        n = len(state) - 2
        stiff = np.r_[-self.sigma * (2 * np.pi * np.abs(waves(n)) / state[-2].real) ** 3, 0, 0]
        # Means over a circle give the weights without cancellation.
        w = dt * stiff[:, None] + np.exp(1j * np.pi * (np.arange(16) + 0.5) / 16)
        half, first, middle, last = (dt * f.mean(1).real for f in (
            (np.exp(w / 2) - 1) / w, (np.exp(w) * (4 - 3 * w + w * w) - 4 - w) / w**3,
            (2 + w + np.exp(w) * (w - 2)) / w**3, (np.exp(w) * (4 - w) - 4 - 3 * w - w * w) / w**3))
        decay = np.exp(dt * stiff / 2)

        def rest(stage: Array) -> Array:
            return self.rates(stage) - stiff * stage

        k1 = rest(state)
        k2 = rest(midway := decay * state + half * k1)
        k3 = rest(decay * state + half * k2)
        k4 = rest(decay * midway + half * (2 * k3 - k1))
        state = decay**2 * state + first * k1 + 2 * middle * (k2 + k3) + last * k4
        state[:-2] *= np.exp(-10 * (2 * np.abs(np.fft.fftfreq(n))) ** 25)
        if np.abs(state[n // 3:n // 2]).max() > self.tail * n:
            return with_points(state, n * 4 // 3 if n % 3 == 0 else n * 3 // 2)
        return state


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--radius", default="1 + 0.1*cos(3*theta) + 0.1*sin(2*theta)")
    parser.add_argument("--front", help="x as a formula in y, for a channel")
    parser.add_argument("--sigma", type=float, default=0.003)
    parser.add_argument("--rim", type=float, default=12)
    parser.add_argument("--end", type=float, default=16)
    parser.add_argument("--steps", type=int, default=400,
                        help="equal in the logarithm of the area, or in a channel in time")
    parser.add_argument("--tail", type=float, default=1e-7,
                        help="add points when the top third of the spectrum exceeds this")
    parser.add_argument("--output", help="a table of x and y, evenly spaced along the curve")
    options = parser.parse_args()

    begin = time.perf_counter()
    is_closed = options.front is None
    front = Front(options.sigma, options.rim, options.tail, is_closed)
    state = first_state(options.radius if is_closed else options.front, is_closed)
    times = (np.geomspace(1, 1 + 2 * options.end, options.steps + 1) / 2 if is_closed else
             np.linspace(0, options.end, options.steps + 1))
    for dt in np.diff(times):
        state = front.step(state, dt)

    z, tangent = curve(state, is_closed)
    if options.output:
        np.savetxt(options.output, np.c_[z.real, z.imag], fmt="%.9f", delimiter=",")
    length = state[-2].real
    print(f"points {len(z)} area {(z.real * tangent.imag).mean() * length:.10f} "
          f"length {length:.10f} seconds {time.perf_counter() - begin:.1f}")


if __name__ == "__main__":
    main()
