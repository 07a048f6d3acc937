//! Metrics, the health check and the live page.

use std::io::Write;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;

use crate::needs::{Need, lacks};
use crate::support::{File, ends_with, wait_until};

const MARKUP: &str = "<b id=x>\"west\"</b>";

/// The example with HTTP, and a trunk whose name is markup.
fn monitored() -> (File, SocketAddr) {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let file = File::example_with(&format!("http = '{address}'"), "");
    file.edit("\"west\"", &format!("'{MARKUP}'"));
    (file, address)
}

fn ask(address: SocketAddr, request: &str) -> String {
    let mut stream = TcpStream::connect(address).unwrap();
    write!(stream, "{request} HTTP/1.1\r\nHost: node\r\n\r\n").unwrap();
    std::io::read_to_string(stream).unwrap()
}

#[test]
fn health_and_metrics_follow_the_node_and_nothing_can_be_changed() {
    let (file, address) = monitored();
    let _node = file.run();
    let health = ask(address, "GET /health");
    assert!(
        health.starts_with("HTTP/1.1 503") && health.ends_with("no trunk is in service\n"),
        "{health}"
    );
    let _idle = TcpStream::connect(address).unwrap();
    let _load = file.load(&["--calls", "7", "--hold", "2m", "--from", "east", "--prefix", "44"]);
    wait_until(|| file.counter("calls_answered") == 7);
    assert!(ask(address, "GET /health").starts_with("HTTP/1.1 200"));
    let metrics = ask(address, "GET /metrics");
    for line in [
        "trunkline_calls_answered_total 7",
        r#"trunkline_trunk_available{trunk="<b id=x>\"west\"</b>",protocol="isup",point_code="2000"} 1"#,
        r#"trunkline_trunk_attempts_total{trunk="east",direction="incoming"} 7"#,
        r#"trunkline_trunk_answered_total{trunk="<b id=x>\"west\"</b>",direction="outgoing"} 7"#,
        r#"trunkline_trunk_attempts_total{trunk="east",direction="outgoing"} 0"#,
    ] {
        assert!(metrics.lines().any(|found| found == line), "{metrics}");
    }
    for (request, status) in [("POST /", "405"), ("GET /reload", "404"), ("GET", "400")] {
        assert_eq!(&ask(address, request)[9..12], status);
    }
}

#[test]
fn a_trunk_has_the_same_figures_as_text_as_json_and_as_metrics() {
    let (file, address) = monitored();
    let _node = file.run();
    file.generate(&["--calls", "8", "--from", "east", "--prefix", "44", "--prefix", "99"]);
    let calls = &file.show("trunks")[0]["traffic"]["incoming"];
    assert_eq!([&calls["asr"], &calls["ner"]], [0.5, 0.5]);
    assert_eq!(calls["causes"], serde_json::json!({"3": 4, "16": 4}));
    let (text, _) = ends_with(0, &mut file.command(&["show", "trunks"]));
    let row = text.lines().find(|line| line.starts_with("incoming")).unwrap();
    assert!(
        row.split_whitespace().take(6).eq("incoming east 8 4 50.0% 50.0%".split(' ')),
        "{text}"
    );
    assert!(row.ends_with("3 (4), 16 (4)"), "{text}");
    let metrics = ask(address, "GET /metrics");
    for line in [
        r#"trunkline_trunk_asr_ratio{trunk="east",direction="incoming"} 0.5"#,
        r#"trunkline_trunk_calls_ended_total{trunk="east",direction="incoming",cause="3"} 4"#,
    ] {
        assert!(metrics.lines().any(|found| found == line), "{metrics}");
    }
}

#[test]
fn chromium_shows_the_page_with_names_as_text() {
    if lacks(&[Need::Program("chromium", "chromium")]) {
        return;
    }
    let (file, address) = monitored();
    let _node = file.run();
    let _load = file.load(&[
        "--rate",
        "200",
        "--hold",
        "100ms",
        "--duration",
        "2m",
        "--from",
        "east",
        "--prefix",
        "44",
        "--prefix",
        "44",
        "--prefix",
        "99",
    ]);
    wait_until(|| file.counter("calls_answered") > 100);
    let picture = Path::new(env!("CARGO_TARGET_TMPDIR")).join("page.png");
    let mut chromium = Command::new("timeout");
    chromium.args([
        "120",
        "chromium",
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--no-proxy-server",
    ]);
    chromium.arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
    chromium.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    chromium.args(["--window-size=1200,1000", "--virtual-time-budget=4000", "--dump-dom"]);
    chromium.arg(format!("--screenshot={}", picture.display()));
    chromium.arg(format!("--user-data-dir={}", file.beside("browser").display()));
    let (page, _) = ends_with(0, chromium.arg(format!("http://{address}/")));
    let page = page.split("<script>").next().unwrap();
    for shown in
        [">in service<", "&lt;b id=x&gt;\"west\"&lt;/b&gt;", "title=\"CIC 63\"", "no route"]
    {
        assert!(page.contains(shown), "{shown} is not in {page}");
    }
    assert!(page.contains("<td>east</td><td>incoming</td>"), "{page}");
    assert!(!page.contains("<b id"));
}
