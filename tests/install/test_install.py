"""What is installed or packaged works by itself.

By default this installs the build under test. With COPPICE_FROM_CLONE=1 it builds a clone of the
repository instead, and deletes the clone and its build before it uses anything.
"""
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from program import HANG, MPI_ENVIRONMENT, PROGRAM, ROOT, SANITIZED, mpirun

CONSUMER = """cmake_minimum_required(VERSION 3.18)
project(consumer C)
find_package(coppice 0.1 REQUIRED)
add_executable(knapsack knapsack.c)
target_link_libraries(knapsack coppice::coppice)
"""
PACKED = "optimal 17: tent stove\n"


def run(*command, cwd=None, **variables):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        text=True,
        capture_output=True,
        stdin=subprocess.DEVNULL,
        env={**MPI_ENVIRONMENT, **variables},
    )
    if done.returncode:
        raise AssertionError(f"{command}:\n{done.stdout}{done.stderr}")
    return done.stdout


@unittest.skipIf(SANITIZED, "a sanitized library links only into sanitized programs")
class Installation(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        build, clone = Path(PROGRAM).parent, cls.folder / "clone"
        if os.environ.get("COPPICE_FROM_CLONE"):
            build = clone / "build"
            run("git", "clone", ROOT.as_uri(), clone)
            run("cmake", "-S", clone, "-B", build)
            run("cmake", "--build", build, "--parallel", os.cpu_count())
        cls.prefix = cls.folder / "prefix"
        run("cmake", "--install", build, "--prefix", cls.prefix)
        run("cpack", "-G", "DEB", "-B", cls.folder, cwd=build)
        shutil.rmtree(clone, ignore_errors=True)
        cls.library = next(cls.prefix.rglob("libcoppice.so"))
        cls.examples = cls.prefix / "share/doc/coppice/docs/examples"

    def assert_solves_on_two_ranks(self, prefix):
        example = prefix / "share/doc/coppice/docs/examples/shifts.smt2"
        self.assertIn(" 149)", run(*mpirun(2), prefix / "bin/coppice", "solve", example))

    def assert_serves(self, prefix):
        program, state = prefix / "bin/coppice", tempfile.mkdtemp(dir=self.folder)
        command = [program, "serve", "--state", state, "--workers", "1"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                self.assertIn("serving", server.stderr.readline())
                job = run(program, "submit", self.examples / "shifts.smt2", "--server", state)
                self.assertIn(" 149)", run(program, "wait", job.strip(), "--server", state))
            finally:
                server.terminate()
            self.assertEqual(server.wait(HANG), 0)

    def test_server_and_cluster_files(self):
        self.assert_serves(self.prefix)
        cluster = self.prefix / "share/coppice/cluster"
        self.assertIn("coppice serve", (cluster / "coppice.service").read_text())
        self.assertTrue(os.access(cluster / "serve.sh", os.X_OK))

    def test_program_manual_and_completion(self):
        self.assert_solves_on_two_ranks(self.prefix)
        self.assertIn(".TH COPPICE 1", (self.prefix / "share/man/man1/coppice.1").read_text())
        run("bash", "-n", self.prefix / "share/bash-completion/completions/coppice")

    def test_nothing_installed_loads_from_the_build(self):
        for path in self.prefix / "bin/coppice", self.library:
            self.assertNotIn(str(ROOT), run("readelf", "--dynamic", path).replace(str(path), ""))

    def test_the_library_exports_its_headers_and_nothing_else(self):
        symbols = run("nm", "--dynamic", "--defined-only", "--just-symbols", self.library).split()
        headers = "".join(path.read_text() for path in (self.prefix / "include").rglob("*.h"))
        declared = re.findall(r"^COPPICE_API[^;(]*\b(coppice_\w+)\(", headers, re.M)
        self.assertIn("coppice_solve", declared)
        self.assertEqual(sorted(symbols), sorted(declared))

    def test_the_example_with_reals(self):
        where = str(self.library.parent)
        flags = run(
            "pkg-config", "--cflags", "--libs", "coppice", PKG_CONFIG_PATH=f"{where}/pkgconfig"
        )
        program = self.folder / "thirds"
        run("cc", "-Wall", "-Werror", self.examples / "thirds.c", *flags.split(), "-o", program)
        self.assertEqual(run(program, LD_LIBRARY_PATH=where), "optimal 4/5, approached\n")

    def test_pkg_config_from_c_and_cpp(self):
        where = str(self.library.parent)
        flags = run(
            "pkg-config", "--cflags", "--libs", "coppice", PKG_CONFIG_PATH=f"{where}/pkgconfig"
        )
        program = self.folder / "knapsack"
        for compiler in ["c++", "-x", "c++"], ["cc", "-std=c99"]:
            run(
                *compiler,
                "-Wall",
                "-Wextra",
                "-Wpedantic",
                "-Werror",
                self.examples / "knapsack.c",
                *flags.split(),
                "-o",
                program,
            )
            self.assertEqual(run(program, LD_LIBRARY_PATH=where), PACKED)
        self.assertEqual(run(*mpirun(2), program, LD_LIBRARY_PATH=where), PACKED)

    def test_the_tutorials_commands_print_what_it_says(self):
        tutorial = (self.examples.parent / "manual/tutorial.md").read_text()
        steps = re.findall(r"```sh\n(.*?)```.*?```\n(.*?)```", tutorial, re.S)
        self.assertEqual(len(steps), 4)
        folder, where = self.folder / "tutorial", self.library.parent
        shutil.copytree(self.examples, folder)
        for commands, shown in steps:
            printed = run(
                "sh",
                "-ec",
                commands,
                cwd=folder,
                PATH=f"{self.prefix}/bin:{os.environ['PATH']}",
                PKG_CONFIG_PATH=f"{where}/pkgconfig",
                LD_LIBRARY_PATH=str(where),
            )
            self.assertIn(shown, printed)

    def test_cmake_package(self):
        source = self.folder / "consumer"
        source.mkdir()
        (source / "CMakeLists.txt").write_text(CONSUMER)
        shutil.copy(self.examples / "knapsack.c", source)
        run("cmake", "-S", source, "-B", source / "build", f"-DCMAKE_PREFIX_PATH={self.prefix}")
        run("cmake", "--build", source / "build")
        self.assertEqual(run(source / "build/knapsack"), PACKED)

    def test_a_communicator_of_the_callers(self):
        program, where = self.folder / "split", self.library.parent
        run(
            "mpicc",
            Path(__file__).with_name("split_world.c"),
            f"-I{self.prefix}/include",
            f"-L{where}",
            f"-Wl,-rpath,{where}",
            "-lcoppice",
            "-o",
            program,
        )
        out = run(*mpirun(4), program, self.examples / "workshop.lp", self.examples / "guards.opb")
        self.assertEqual(sorted(out.splitlines()), ["7 on 2 ranks", "824 on 2 ranks"])

    def test_debian_package(self):
        package = next(self.folder.glob("coppice_*.deb"))
        depends = run("dpkg-deb", "--field", package, "Depends")
        for name in "openmpi-bin", "coinor-libclp1", "libgmp10", "libjansson4", "libc6":
            self.assertIn(name, depends)
        run("dpkg-deb", "--extract", package, self.folder / "root")
        self.assert_solves_on_two_ranks(self.folder / "root/usr")
        self.assert_serves(self.folder / "root/usr")


if __name__ == "__main__":
    unittest.main()
