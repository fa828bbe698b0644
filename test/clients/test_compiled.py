"""The C++ and Fortran examples, built against the installation as the manual says."""

import shutil
import unittest

from support import HERE, LIBRARIES, PREFIX, ClientTest, require


class Compiled(ClientTest):
    def test_commands(self):
        self.check_commands("c.md")

    def test_constraints_in_fortran(self):
        flags = f"-I{PREFIX}/include", f"-L{LIBRARIES}", f"-Wl,-rpath,{LIBRARIES}", "-lnlopt"
        self.call("gfortran", HERE / "constraints.f90", *flags, "-o", "constraints")
        self.assertEqual(self.call("./constraints").stdout, "0.2500 0.7500\n")

    def test_excerpts(self):
        self.check_excerpts("c.md", "cpp", "cpp/rosenbrock.cpp")
        self.check_excerpts("c.md", "fortran", "fortran/rosenbrock.f90")


if __name__ == "__main__":
    require(shutil.which("gfortran"), "gfortran")
    unittest.main()
