"""The base class for a way to deal with failed banks."""

import abc

from crisis_abm.resolution.authority import Authority


class Resolution(abc.ABC):
    """Define `resolve`, and pass the class or an instance to the model as `resolution`."""

    @abc.abstractmethod
    def resolve(self, authority: Authority) -> None:
        """Deal with the banks whose equity is negative, through the `authority`'s operations.

        A bank that this leaves insolvent goes on, and fails again in the next step.
        """

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"
