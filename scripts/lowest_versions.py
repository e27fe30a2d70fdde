"""Print the lowest version of each dependency that setup.cfg allows, as pip's constraints."""

import re
from configparser import ConfigParser
from pathlib import Path

if __name__ == "__main__":
    config = ConfigParser()
    config.read(Path(__file__).parent.parent / "setup.cfg", "utf-8")
    for name, version in re.findall(r"(\S+)>=([\d.]+)", config["options"]["install_requires"]):
        print(f"{name}=={version}")
