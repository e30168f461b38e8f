"""Other tools, as oracles."""

import subprocess

from lxml import etree


class Scram:
    def validate(self, *paths):
        done = subprocess.run(["scram", "--validate", *paths], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    def report(self, *arguments, products=False):
        command = ["scram", "--bdd", "--probability", "1", *["-l", "1"] * (not products), *map(str, arguments)]
        return etree.fromstring(subprocess.run(command, capture_output=True, check=True).stdout)

    def probabilities(self, *arguments):
        found = self.report(*arguments).iter("sum-of-products")
        return {each.get("name"): float(each.get("probability")) for each in found}


class Storm:
    def __init__(self):
        import stormpy
        import stormpy.dft

        self.stormpy = stormpy

    def load(self, path):
        return self.stormpy.dft.prepare_for_analysis(self.stormpy.dft.load_dft_galileo_file(str(path)))

    def unreliability(self, path, time, extreme="min", keep_all=False):
        environment = self.stormpy.dft.DftEnvironment()
        # With it, Storm is 6% low on the FTPP case study.
        environment.model_builder_environment.use_symmetry_reduction = False
        query = self.stormpy.parse_properties(f'P{extreme}=? [F<={time} "failed"]')
        # Storm's own dropping of failures that no longer matter is wrong on about one random tree in 400.
        relevant = self.stormpy.dft.compute_relevant_events(
            query, additional_relevant_names=["all"] if keep_all else []
        )
        return self.stormpy.dft.analyze_dft(self.load(path), query, relevant_events=relevant, environment=environment)[
            0
        ]
