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
