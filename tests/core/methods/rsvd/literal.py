"""The paper's formulas, written out with dense matrices and no shortcuts. For whole cycles only."""

import itertools

import numpy as np
from scipy.optimize import minimize_scalar


def smoothing_matrix(size, alpha):
    second_differences = np.diff(np.eye(size), 2, axis=0)
    return np.linalg.inv(np.eye(size) + alpha * second_differences.T @ second_differences)


def gcv(raw, alpha):
    """Equation 2.3."""
    smoother = smoothing_matrix(len(raw), alpha)
    return np.mean((raw - smoother @ raw) ** 2) / (1 - np.trace(smoother) / len(raw)) ** 2


def gcv_alpha(raw):
    grid = np.linspace(-6, 6, 49)
    best = grid[np.argmin([gcv(raw, 10**power) * (1 - 1e-7 * power) for power in grid])]
    bounds = max(best - 0.25, -6), min(best + 0.25, 6)
    return 10 ** minimize_scalar(lambda x: gcv(raw, 10**x), bounds=bounds, options={"xatol": 1e-8}).x


def coefficients(values, period, breaks, alpha, differenced, passes):
    """Algorithms 1 to 3, one pattern after another. ``breaks`` holds each one's last year before it, or 0."""
    table = values.reshape(-1, period)
    table = np.diff(table, axis=1) if differenced else table
    table = table - table.mean(axis=0)
    columns = []
    for last in breaks:
        sizes = np.linalg.svd(table)[0][:, 0]
        for _ in range(passes):
            shape = table.T @ sizes
            shape = shape if differenced else shape - shape.mean()
            shape /= np.linalg.norm(shape)
            parts = np.split(table @ shape, [last] if last else [])
            previous = sizes
            sizes = np.concatenate(
                [
                    smoothing_matrix(len(raw), gcv_alpha(raw) if alpha is None else alpha) @ raw
                    for raw in parts
                ]
            )
            if np.allclose(sizes, previous, rtol=0, atol=1e-10):
                break
        table = table - np.outer(sizes, shape)
        columns.append(sizes)
    return np.column_stack(columns)


def regression(values, period, sizes, differenced, covariance=None):
    """Equations 4.5 and 4.7; with a covariance, step three."""
    design = np.hstack([np.kron(size[:, None], np.eye(period)) for size in (np.ones(len(sizes)), *sizes.T)])
    constraints = np.kron(np.eye(1 + sizes.shape[1]), np.ones(period))
    left, right = (np.diff(design, axis=0), np.diff(values)) if differenced else (design, values)
    weighted = left if covariance is None else np.linalg.solve(covariance, left)
    none = np.zeros((len(constraints),) * 2)
    system = np.block([[weighted.T @ left, constraints.T], [constraints, none]])
    return design @ np.linalg.solve(system, np.append(weighted.T @ right, none[0]))[: design.shape[1]]


def seasonal(values, period, breaks, alpha=None, differenced=True, passes=2000):
    sizes = coefficients(values, period, breaks, alpha, differenced, passes)
    return regression(values, period, sizes, differenced)


def mean_square(values, estimate):
    return np.mean(np.diff(values - estimate) ** 2)


def best_breaks(values, period, rank, alpha):
    """Section 5's exhaustive search."""
    candidates = [0, *range(3, len(values) // period - 2)]
    return min(
        itertools.product(candidates, repeat=rank),
        key=lambda breaks: mean_square(values, seasonal(values, period, breaks, alpha)),
    )
