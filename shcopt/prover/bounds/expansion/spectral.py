"""The spectral bound: in a graph that expands, a small class has unhappy vertices, so few classes come cheap."""

from collections.abc import Generator, Iterator

from shcopt.prover.bounds.expansion.component import Component, ComponentBound
from shcopt.prover.bounds.expansion.eigenvalues import Form, Spectrum
from shcopt.prover.bounds.expansion.knapsack import most_happy

COARSE, FINE = 512, 2048  # cells of the knapsack
MARGINS = (2e-4, 3e-3, 2e-2, 0.1)  # added to an estimated eigenvalue, in turn, until the sum can be proved


class SpectralBound(ComponentBound):
    """It proves no eigenvalue until the estimate shows that this would lower the bound."""

    name = "spectral"

    def search(self, component: Component) -> Iterator[None]:
        spectrum = Spectrum(component)
        top, bottom = yield from spectrum.rough_ends()
        if top >= 1:  # a small class can then be all happy, as far as the spectrum shows
            return
        hopes = [spectrum.guess(1, top), spectrum.guess(-1, bottom)]
        if not self.pays((yield from most_happy(component, hopes, COARSE))):
            return
        upper = yield from spectrum.estimate(1, top)
        lower = None
        for margin in MARGINS:
            forms = [spectrum.widened(upper, margin)]
            happy, cells = yield from self._best(component, forms)
            if not self.closes(happy):
                lower = lower or (yield from spectrum.estimate(-1, bottom))
                both = [*forms, spectrum.widened(lower, margin)]
                if (better := (yield from self._best(component, both)))[0] < happy:
                    forms, (happy, cells) = both, better
            if not self.pays(happy):
                return
            if (yield from spectrum.proves(forms[0])) and (len(forms) == 1 or (yield from spectrum.proves(forms[1]))):
                numbers = [number for form in forms for number in (form.alpha, form.beta)] + [0, 0]
                self.establish(happy, "spectral", cells, spectrum.unit.bit_length() - 1, *numbers[:4])
                return

    def _best(self, component: Component, forms: list[Form]) -> Generator[None, None, tuple[int, int]]:
        happy = yield from most_happy(component, forms, COARSE)
        if self.closes(happy):
            return happy, COARSE
        return (yield from most_happy(component, forms, FINE)), FINE
