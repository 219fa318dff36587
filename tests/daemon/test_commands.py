import shutil


def test_a_new_project_runs_tests_and_cleans(project):
    assert project.call("zap", "new", "my-app").returncode == 0
    assert project.call("zap", "new", "my-app").returncode == 2
    shutil.rmtree(project.root / "lib")
    project.root /= "my-app"
    assert project.call("zap", "run").stdout == "Hello, world!\n"
    assert project.call("zap", "test").stdout == "1 passed, 0 failed\n"
    assert project.call("zap", "fmt", "--check").returncode == 0
    project.call("zap", "clean")
    assert (project.pid(), (project.root / "build").exists()) == (None, False)


def test_a_panic_fails_one_test_and_shows_both_values(project):
    bodies = {"wrong": "== 40", "right": "== 41"}
    tests = (
        f"  def test_{name}() do\n    assert(Shop.Prices.total(2) {rest})\n  end\n" for name, rest in bodies.items()
    )
    project.write("test/shop_test.zap", f"defmodule ShopTest do\n{''.join(tests)}end\n")
    done = project.call("zap", "test")
    assert done.returncode == 1
    for words in ("FAILED ShopTest.test_wrong", "Shop.Prices.total(2) == 40", "left: 41", "1 passed, 1 failed"):
        assert words in done.stdout
    assert project.report("test", "-k", "right")["tests"] == [{"name": "ShopTest.test_right", "ok": True, "output": ""}]


def test_watch_runs_the_program_after_each_good_build(project):
    with project.start("zapd", "watch", "--run") as watch:
        try:
            assert watch.stdout.readline() == "41\n"
            project.edit("+ 1", "+ 9")
            assert "49\n" in iter(watch.stdout.readline, "")
        finally:
            watch.terminate()
