"""What an edit recomputes, and that the binary follows it."""

from processes import eventually


def test_a_body_edit_rebuilds_only_its_slice(project):
    project.executed()
    assert project.binary().stdout == "41\n"
    project.edit("+ 1", "+ 2")
    ran = project.executed()
    assert (ran["parse"], ran["hir"], ran["codegen_unit"], ran["family"]) == (1, 1, 1, 0)
    assert project.binary().stdout == "42\n"
    assert not any(project.executed().values())


def test_a_comment_rechecks_nothing_and_moves_the_place_of_a_panic(project):
    project.edit("100 / 5", "100 / 0")
    project.executed()
    assert "lib/shop/prices.zap:7:5" in project.binary().stderr
    project.edit("defmodule", "# Prices.\ndefmodule")
    ran = project.executed()
    assert (ran["parse"], ran["hir"], ran["codegen_unit"]) == (1, 0, 0)
    assert "lib/shop/prices.zap:8:5" in project.binary().stderr


def test_a_restarted_daemon_runs_no_query_and_still_sees_edits(project):
    project.executed()
    first = project.pid()
    project.call("zapd", "stop")
    assert project.pid() is None
    assert not any(project.executed().values())
    assert project.pid() not in (None, first)
    project.edit("100 / 5", "100 / 4")
    assert project.executed()["hir"] == 1
    assert project.binary().stdout == "51\n"


def test_a_failed_build_leaves_the_last_good_binary(project):
    project.executed()
    project.edit("+ 1", '+ "1"')
    [error] = project.report()["diagnostics"]
    assert (error["code"], error["file"], error["line"]) == ("type-mismatch", "lib/shop/prices.zap", 3)
    assert project.binary().stdout == "41\n"


def test_release_and_every_stage(project):
    assert project.call("zap", "run", "--release").stdout == "41\n"
    for stage in ("ast", "expanded", "hir", "ir", "zig"):
        assert "total" in project.call("zap", "build", "--emit", stage).stdout


def test_why_leads_from_the_edit_to_the_unit(project):
    project.executed()
    project.edit("+ 1", "+ 2")
    project.report("check")
    project.executed()
    causes = {step["query"]: step["cause"] for step in project.report("why")["recomputed"]}
    path = [next(query for query in causes if query.startswith("codegen_unit"))]
    while path[-1] in causes:
        path.append(causes[path[-1]])
    assert "hir(Shop.Prices.total/1)" in path
    assert path[-1] == "source_bytes(lib/shop/prices.zap)"
    first, *below = project.call("zap", "why").stdout.splitlines()
    assert first == "source_bytes(lib/shop/prices.zap) changed" and "  parse(lib/shop/prices.zap)" in below
    assert project.report("check", "--verify")["ok"]


def test_why_remembers_a_rebuild_by_another_process(project):
    assert project.call("zap", "why", "--no-daemon").stdout == "No rebuild is on record.\n"
    project.report("check", "--no-daemon")
    project.edit("+ 1", "+ 2")
    project.report("check", "--no-daemon")
    assert " hir(Shop.Prices.total/1)\n" in project.call("zap", "why").stdout
    project.edit("100", "200")
    project.report("check")
    project.call("zapd", "stop")
    told = project.call("zap", "why").stdout
    assert " hir(Shop.Prices.each/0)\n" in told and " hir(Shop.Prices.total/1)" not in told


def test_a_new_process_keeps_a_binary_only_if_it_is_the_one_that_these_sources_gave(project):
    def built():
        assert project.report()["ok"]
        project.call("zapd", "stop")
        return binary.stat().st_ctime_ns, project.binary().stdout

    binary = project.root / "build/shop"
    first = built()
    assert built() == first and first[1] == "41\n"
    project.edit("+ 1", "+ 2")
    assert built()[1] == "42\n"
    binary.write_bytes(bytes(binary.stat().st_size))
    assert built()[1] == "42\n"


def test_a_save_after_a_build_starts_zig_but_leaves_the_binary_until_it_is_asked_for(project):
    def generated():
        return "".join(path.read_text() for path in project.root.glob("build/zig/debug/module_Shop_Prices*.zig"))

    project.executed()
    project.edit("count * each()", "777 + count * each()")
    eventually(lambda: "777" in generated())
    project.edit("777", "888 + 777")
    assert project.binary().stdout == "41\n"
    assert project.report("check")["stats"]["executed"]["codegen_unit"] == 0
    assert project.executed()["codegen_unit"] >= 1
    assert project.binary().stdout == "1706\n"


def test_the_library_is_compiled_once_for_all_projects(project, tmp_path_factory, library_entry):
    def parsed_from_nothing():
        project.call("zap", "clean")
        name = f"shop{next(numbers)}"  # So that it is another project, with no packs.
        project.write("zap.toml", f'[project]\nname = "{name}"\nmain = "Shop"\n')
        count = project.executed()["parse"]
        assert project.output() == "41\n"
        return count

    user_cache, numbers = tmp_path_factory.mktemp("user"), iter(range(3))
    project.environment["ZAP_CACHE_DIR"] = str(user_cache)
    with_the_library = parsed_from_nothing()
    assert parsed_from_nothing() == 2 < with_the_library
    project.call("zapd", "stop")
    [facts] = user_cache.glob(f"shared/*/{library_entry}")
    facts.write_bytes(facts.read_bytes().replace(b"println", b"printLn"))
    assert parsed_from_nothing() == with_the_library
