"""The papers' optimisers and the other reference policies.

They are reached by name, as in `mgym.evaluate(task, "paper,qp_solver=clarabel")`, and use only
mgym's public interface, as anyone's policy would. Nothing here is to be imported.
"""

__all__: list[str] = []
