"""States that depend on the one before. Logit 0 starts the day; logit 1 + l leaves state l."""

import numpy as np

from switchdash.model.days import Array, Days
from switchdash.model.posterior import Posterior
from switchdash.model.states.base import StateModel
from switchdash.model.storage import storable


@storable
class MarkovStates(StateModel):
    uses_covariates = False
    has_memory = True

    def chain(self, days: Days) -> Array:
        features = self.features(days)
        chain = np.array([self.chances(1 + state, features) for state in range(self.n_states)])
        chain[..., 0] = self.chances(0, features[..., 0])
        return chain

    def regressions(self, days: Days, posterior: Posterior) -> list[tuple[Array, Array]]:
        first, moves = posterior.marginals[..., 0], posterior.pairs[..., 1:]
        if not self.uses_covariates:
            totals = [first.sum(axis=1), *np.einsum("ljdi->lj", moves)]
            return [(np.ones((1, 1)), total[:, None]) for total in totals]
        features = self.features(days)
        later = features[..., 1:].reshape(len(features), -1)
        return [(features[..., 0], first), *((later, m.reshape(len(m), -1)) for m in moves)]

    def parameters(self) -> dict[str, Array]:
        chances = self.average_chances()
        return {"pi": chances[0], "transition": chances[1:]}


@storable
class MarkovCovariateStates(MarkovStates):
    uses_covariates = True

    def parameters(self) -> dict[str, Array]:
        """`pi` and `transition` hold at the average covariates."""
        betas = self.betas()
        return super().parameters() | {"beta_initial": betas[0], "beta": betas[1:]}
