"""CMake on other systems, whose deal.II is mocked by amending the description of ours."""

import json
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

from support import LEFT_OUT, ROOT, ProgramTest

BUILD = os.environ.get("COMOVING_BUILD")

# As from 9.5 on, only a tree of targets has the directories of deal.II's dependencies.
TARGETS = """
if(NOT TARGET mock::deal)
  add_library(mock::parts INTERFACE IMPORTED)
  set_property(TARGET mock::parts PROPERTY INTERFACE_INCLUDE_DIRECTORIES {includes})
  add_library(mock::deal INTERFACE IMPORTED)
  set_property(TARGET mock::deal PROPERTY INTERFACE_LINK_LIBRARIES mock::parts)
endif()
set(DEAL_II_TARGET_RELEASE mock::deal)
set(DEAL_II_INCLUDE_DIRS)
"""
BUNDLED_MUPARSER = "set(DEAL_II_WITH_MUPARSER ON)\nset(DEAL_II_MUPARSER_VERSION)\n"
TRILINOS = ("Epetra_FECrsMatrix.h", "ml_MultiLevelPreconditioner.h", "trilinos_camd.h")


def cached(build, name):
    return re.search(rf"^{name}:\w+=(.*)$", (Path(build) / "CMakeCache.txt").read_text(), re.M)[1]


@unittest.skipUnless(BUILD, "COMOVING_BUILD does not name the build directory")
class Configuration(ProgramTest):
    def call(self, *words, succeeds=True):
        """What the command printed, in one line."""
        process = subprocess.run(list(map(str, words)), cwd=self.scratch, text=True,
                                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(process.returncode == 0, succeeds, process.stdout)
        return " ".join(process.stdout.split())

    def configure(self, amendment, *options, source=ROOT, succeeds=True):
        real = cached(BUILD, "deal.II_DIR")
        self.write("deal.IIConfig.cmake", f'include("{real}/deal.IIConfig.cmake")\n{amendment}')
        self.write("deal.IIConfigVersion.cmake", f'include("{real}/deal.IIConfigVersion.cmake")')
        return self.call("cmake", "-S", source, "-B", "build", f"-Ddeal.II_DIR={self.scratch}",
                         *options, succeeds=succeeds)

    def dependencies(self, headers=TRILINOS, muparser=None, boost=None):
        """An amendment that gives deal.II a prefix of its own, with just these in it."""
        files = {f"include/{header}": "" for header in headers}
        if muparser:
            files["lib/libmuparser.so"] = files["include/muParser.h"] = ""
            files["include/muParserDef.h"] = f'ParserVersion = string_type(_T("{muparser}"));'
        if boost:
            files["include/boost/version.hpp"] = f"#define BOOST_VERSION {boost}"
        for name, text in files.items():
            (self.scratch / "prefix" / name).parent.mkdir(parents=True, exist_ok=True)
            self.write(f"prefix/{name}", text)
        return TARGETS.format(includes=self.scratch / "prefix" / "include")

    def test_an_old_deal_ii_is_named(self):
        self.write("deal.IIConfig.cmake", "")
        self.write("deal.IIConfigVersion.cmake", "set(PACKAGE_VERSION 9.3.2)")
        text = self.call("cmake", "-S", ROOT, "-B", "build", f"-DDEAL_II_DIR={self.scratch}",
                         f"-DCMAKE_IGNORE_PATH={cached(BUILD, 'deal.II_DIR')}",
                         "-DCMAKE_FIND_USE_CMAKE_SYSTEM_PATH=OFF",
                         "-DCMAKE_FIND_USE_SYSTEM_ENVIRONMENT_PATH=OFF", succeeds=False)
        self.assertIn("needs deal.II 9.4 or newer, but found 9.3.2", text)
        self.assertNotIn("quickstart", text)

    def test_a_trilinos_without_epetra_is_refused(self):
        self.assertIn("has no Epetra", self.configure(self.dependencies(["Tpetra_Map.hpp"]),
                                                      succeeds=False))

    def test_a_bundled_muparser_needs_its_own_version(self):
        text = self.configure(self.dependencies(muparser="2.3.5") + BUNDLED_MUPARSER,
                              succeeds=False)
        self.assertRegex(text, "holds muParser 2.3.3, but .* has muParser 2.3.5")

        self.configure(self.dependencies(muparser="2.3.3") + BUNDLED_MUPARSER)
        self.assertEqual(cached(self.scratch / "build", "MUPARSER_LIBRARY"),
                         str(self.scratch / "prefix" / "lib" / "libmuparser.so"))

    def test_a_bundled_boost_needs_a_whole_one_of_its_version(self):
        for number, phrase in ((107000, "uses Boost 1.70.0, and Comoving needs 1.71"),
                               (107109, "uses Boost 1.71.9. Comoving needs a whole Boost")):
            self.assertIn(phrase, self.configure(self.dependencies(boost=number), succeeds=False))

    def test_a_plugin_gets_the_vector_instructions_of_deal_ii(self):
        self.call("cmake", "--install", BUILD, "--prefix", "prefix")
        self.configure('string(APPEND DEAL_II_CXX_FLAGS " -march=native")\n'
                       'string(APPEND DEAL_II_CXX_FLAGS_RELEASE " -mfma")\n'
                       'string(APPEND DEAL_II_CXX_FLAGS_DEBUG " -mfma")\n',
                       f"-DCMAKE_PREFIX_PATH={self.scratch / 'prefix'}",
                       "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON",
                       source=ROOT / "contrib" / "example-project")
        entries = json.loads((self.scratch / "build" / "compile_commands.json").read_text())
        self.assertEqual(len(entries), 3)
        for entry in entries:
            self.assertLessEqual({"-march=native", "-mfma"}, set(entry["command"].split()))

    def test_a_missing_tool_fails_its_tests_by_name(self):
        self.configure("", "-DCMAKE_DISABLE_FIND_PACKAGE_GTest=ON", "-DNUMDIFF_EXECUTABLE=OFF",
                       "-DCOMOVING_PYTHON=OFF")
        for label, tool in (("unit", "GoogleTest"), ("regression", "numdiff"),
                            ("system", "python3"), ("long", "python3")):
            text = self.call("cmake", "-E", "chdir", "build", "ctest", "--output-on-failure",
                             "-L", label, succeeds=False)
            self.assertIn(f"{tool} was not found", text)

    def test_a_skipped_test_or_none_is_a_failure(self):
        module = ("import unittest\nclass Case(unittest.TestCase):\n"
                  "    def test_it(self):\n        self.skipTest({!r})\n")
        self.write("skips.py", module.format("VTK is not installed"))
        self.write("chooses.py", module.format(LEFT_OUT + "no VTK"))
        self.write("empty.py", "")
        run = ["env", f"PYTHONPATH={self.scratch}", sys.executable, ROOT / "tests/system/run.py"]
        self.assertIn("VTK is not installed", self.call(*run, "skips", succeeds=False))
        self.assertIn("no test to run", self.call(*run, "empty", succeeds=False))
        self.call(*run, "chooses")
