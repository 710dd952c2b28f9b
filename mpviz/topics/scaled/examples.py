"""Small problems with a scaled quadratic term."""

from mpviz.topics.scaled.problem import ScaledProblem


def pull_into_a_corner(
    pull: float = 1.5, coupling: float = 0.3, cut: float = 1.5, sigma: tuple[float, float] = (0.4, 3.0)
) -> ScaledProblem:
    """A spring of stiffness σ against a force (θ, pull), in a square with one corner cut off.

    Parameters
    ----------
    pull : float, default 1.5
        The force along the second variable.
    coupling : float, default 0.3
        The entry of Q off its diagonal of ones, from −1 to 1.
    cut : float, default 1.5
        The limit on x₁ + x₂ that cuts off the corner.
    sigma : (float, float), default (0.4, 3)
        The range of σ.

    Returns
    -------
    ScaledProblem
        A point is (σ, θ), with θ in [−3, 4].

    Examples
    --------
    >>> import mpviz
    >>> mpviz.solve(mpviz.examples.pull_into_a_corner()).x([0.5, 4]).round(6).tolist()
    [1.0, 0.5]
    """
    return ScaledProblem(
        Q=[[1, coupling], [coupling, 1]],
        c=[0, -pull],
        C=[[-1], [0]],
        A=[[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1]],
        b=[1, 1, 1, 1, cut],
        sigma=sigma,
        theta_min=[-3],
        theta_max=[4],
        constraint_names=["right wall", "left wall", "ceiling", "floor", "cut corner"],
    )


def risk_and_return(correlation: float = 0.2, cap: float = 0.7, bond_return: float = 3.0) -> ScaledProblem:
    """Split savings between shares, bonds and cash, for every risk aversion σ and return θ on shares.

    Parameters
    ----------
    correlation : float, default 0.2
        Between the returns of shares and bonds, from −1 to 1.
    cap : float, default 0.7
        The most of the savings that either may take.
    bond_return : float, default 3
        In per cent.

    Returns
    -------
    ScaledProblem
        Its variables are the parts in shares and in bonds. σ runs from 0.5 to 5, and θ from −1 to 10 per cent.

    Examples
    --------
    >>> import mpviz
    >>> mpviz.solve(mpviz.examples.risk_and_return()).x([1, 8]).round(6).tolist()
    [0.7, 0.3]
    """
    shares, bonds = 2.0, 1.2
    return ScaledProblem(
        Q=[[shares**2, correlation * shares * bonds], [correlation * shares * bonds, bonds**2]],
        c=[0, -bond_return],
        C=[[-1], [0]],
        A=[[-1, 0], [0, -1], [1, 0], [0, 1], [1, 1]],
        b=[0, 0, cap, cap, 1],
        sigma=(0.5, 5),
        theta_min=[-1],
        theta_max=[10],
        variable_names=["shares", "bonds"],
        parameter_units=["risk aversion", "% return on shares"],
        constraint_names=[
            "no shares",
            "no bonds",
            "shares at their cap",
            "bonds at their cap",
            "no cash left",
        ],
    )
