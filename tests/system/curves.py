"""Distances between curves, each given by points so dense that chords will do."""

from pathlib import Path

import numpy as np
from scipy.interpolate import BarycentricInterpolator
from scipy.signal import resample
from scipy.spatial import cKDTree

N_POINTS = 200_000


def of_result(result, n_points=N_POINTS):
    """The polynomial faces of a 2D run's last boundary: one curve, and closed at degree 1."""
    degree = result.summary["degree"]
    nodes = np.array(result.points)
    n_faces, n_ends = divmod(len(nodes), degree)
    faces = nodes[(degree * np.arange(n_faces)[:, None] + np.arange(degree + 1)) % len(nodes)]
    lobatto = np.r_[-1, np.polynomial.Legendre.basis(degree).deriv().roots(), 1]
    places = np.linspace(-1, 1, n_points // n_faces, endpoint=False)
    points = BarycentricInterpolator(lobatto, faces, axis=1)(places).reshape(-1, 2)
    return np.r_[points, nodes[len(nodes) - n_ends:]]


def of_peer(name):
    """A result of the boundary integral solver, whose points are evenly spaced."""
    path = Path(__file__).parent / "references" / f"{name}.csv"
    return resample(np.loadtxt(path, delimiter=","), N_POINTS)


def of_channel_peer(name):
    """The same for a front that repeats in y, from y = 0 to 1."""
    path = Path(__file__).parent / "references" / f"{name}.csv"
    points = np.loadtxt(path, delimiter=",")
    points[:, 1] -= np.arange(len(points)) / len(points)
    points = resample(points, N_POINTS)
    return np.r_[points, points[:1]] + np.outer(np.linspace(0, 1, N_POINTS + 1), (0, 1))


def of_map(function):
    """The image of the unit circle in the complex plane."""
    z = function(np.exp(2j * np.pi * np.arange(N_POINTS) / N_POINTS))
    return np.c_[z.real, z.imag]


def farthest(points, curve):
    _, nearest = cKDTree(curve).query(points)
    is_closed = np.linalg.norm(curve[0] - curve[-1]) < 1e-3 * diameter(curve)
    distances = []
    for side in (-1, 1):
        other = nearest + side
        if not is_closed:
            other = np.where((other < 0) | (other == len(curve)), nearest - side, other)
        chord = curve[other % len(curve)] - curve[nearest]
        offset = points - curve[nearest]
        along = np.clip((offset * chord).sum(1) / (chord * chord).sum(1), 0, 1)
        distances.append(np.linalg.norm(offset - along[:, None] * chord, axis=1))
    return float(np.minimum(*distances).max())


def distance(first, second):
    return max(farthest(first[::7], second), farthest(second[::7], first))


def diameter(points):
    return float(np.linalg.norm(np.ptp(points, axis=0)))
