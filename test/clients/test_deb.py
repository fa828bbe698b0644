"""The .deb, which must sit beside the distribution's NLopt."""

import os
import shutil
import unittest

from support import BUILD, SOURCE, ClientTest, require, succeeds

PREFIX = "opt/nlopt-qnes"
COMMAND = "usr/bin/nlopt-qnes"


class Package(ClientTest):
    def test_package(self):
        self.call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (package,) = self.folder.glob("nlopt-qnes_*.deb")
        root = self.folder / "root"
        self.call("dpkg-deb", "--extract", package, root)

        files = [str(path.relative_to(root)) for path in root.rglob("*") if not path.is_dir()]
        shared = [name for name in files if not name.startswith(PREFIX)]
        self.assertEqual(shared, [COMMAND])
        for name in "include/nlopt.h", "include/qnes.h", "lib/libnlopt.so", "lib/libqnes.so":
            self.assertIn(f"{PREFIX}/{name}", files)

        self.call(SOURCE / "test/install/notices", root / PREFIX / "share/doc/nlopt-qnes/notices")
        self.check_dependencies(package)
        self.check_use(root)

    def check_dependencies(self, package):
        needs = self.call("dpkg-deb", "--field", package, "Depends").stdout
        self.assertIn("libstdc++", needs)
        self.assertNotIn("nlopt", needs)
        plan = self.call("apt-get", "--simulate", "install", package).stdout
        self.assertNotIn("Remv", plan)

    def check_use(self, root):
        target = os.path.normpath(os.path.join("/usr/bin", os.readlink(root / COMMAND)))
        self.assertIn("loaded no NLopt", self.call(f"{root}{target}", "run", "true").stderr)
        self.environment["PREFIX"] = str(root / PREFIX)
        self.check_commands("c.md")


if __name__ == "__main__":
    require(succeeds("dpkg-shlibdeps", "--version") and shutil.which("file"), "dpkg-dev and file")
    require(shutil.which("gfortran"), "gfortran")
    unittest.main()
