"""The C++ and Fortran examples, built against the installation as the manual says."""

import shutil
import unittest

from support import ClientTest, require


class Compiled(ClientTest):
    def test_commands(self):
        self.check_commands("cpp-fortran.md")

    def test_excerpts(self):
        self.check_excerpts("cpp-fortran.md", "cpp", "cpp/rosenbrock.cpp")
        self.check_excerpts("cpp-fortran.md", "fortran", "fortran/rosenbrock.f90")


if __name__ == "__main__":
    require(shutil.which("gfortran"), "gfortran")
    unittest.main()
