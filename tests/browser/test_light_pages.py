def test_a_full_landing_page_is_under_100_kb_and_loads_no_wallet_code(curator, demo):
    ark = demo.mint(
        title="A survey by many hands",
        creators=[{"name": f"Surveyor, Number {n}", "affiliation": "Harbour"} for n in range(50)],
        description="Hourly readings from the last gauge above water. " * 60,
        files=[{"path": f"{n}.csv", "size": n, "sha256": f"{n:064x}"} for n in range(500)],
        payload="<dc>long</dc>" * 2000,
    )
    page, loaded = curator.page, []
    curator.context.route("**/*", lambda route: route.continue_())  # turns the cache off
    page.on("response", lambda response: loaded.append(response))
    page.goto(f"{demo.url}/{ark}?info", wait_until="networkidle")

    names = {each.url.rpartition("/")[2] for each in loaded}
    scripts = {name for name in names if ".js" in name}
    assert scripts == {"copy.js", "check-file.js", "hashing.js", "local-times.js"}
    assert any(name.endswith("?qr") for name in names)
    size = sum(len(each.body()) + each.request.sizes()["responseHeadersSize"] for each in loaded)
    print(f"{size:,} bytes in {len(loaded)} requests")
    assert size < 100_000
