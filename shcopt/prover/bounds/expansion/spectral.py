"""The spectral bound: in a graph that expands, a small class has unhappy vertices, so few classes come cheap."""

from collections.abc import Generator, Iterator

from shcopt.prover.bounds.expansion.component import Component, ComponentBound
from shcopt.prover.bounds.expansion.eigenvalues import Form, Spectrum
from shcopt.prover.bounds.expansion.knapsack import most_happy

COARSE, FINE = 512, 4096  # cells of the knapsack
MARGINS = (2e-4, 3e-3, 2e-2, 0.1)  # added to an estimated eigenvalue, in turn, until the sum can be proved


class SpectralBound(ComponentBound):
    """It proves no eigenvalue until the estimate shows that this would lower the bound."""

    name = "spectral"

    def search(self, component: Component) -> Iterator[None]:
        spectrum = Spectrum(component)
        ends = yield from spectrum.rough_ends()
        if ends[0] >= 1:  # a small class can then be all happy, as far as the spectrum shows
            return
        forms: list[Form] = []
        for sign, rough in zip((1, -1), ends, strict=True):
            for margin in MARGINS:
                form = yield from spectrum.form(sign, rough, margin)
                happy, cells = yield from self._best(component, [*forms, form])
                if happy >= self.to_beat and sign < 0:
                    return
                if form.alpha >= form.unit and sign > 0:
                    return
                if (yield from spectrum.proves(form)):
                    break
            else:
                return
            forms.append(form)
            numbers = [number for form in forms for number in (form.alpha, form.beta)] + [0, 0]
            self.establish(happy, "spectral", cells, spectrum.unit.bit_length() - 1, *numbers[:4])
            yield

    def _best(self, component: Component, forms: list[Form]) -> Generator[None, None, tuple[int, int]]:
        happy = yield from most_happy(component, forms, COARSE)
        if happy <= self.reached:
            return happy, COARSE
        return (yield from most_happy(component, forms, FINE)), FINE
