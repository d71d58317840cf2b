"""Lines as real programs write them, made from known times."""

import json
from datetime import UTC, timedelta, timezone
from typing import NamedTuple


class Form(NamedTuple):
    """`write(time, message)` gives a line. `lacks` is what its stamp leaves out, if anything."""

    name: str
    write: object
    lacks: str = ""


def _by(template, zone=None):
    """A strftime template, in which {} stands for the message and %:z for +01:00."""

    def write(time, message):
        time = time.astimezone(zone) if zone else time
        colon = time.isoformat()[-6:]
        return time.strftime(template.replace("%:z", colon)).replace("{}", message)

    return write


def _object(**fields):
    def write(time, message):
        def value(field):
            return message if field is ... else field(time) if callable(field) else field

        return json.dumps({key.replace("AT_", "@"): value(field) for key, field in fields.items()})

    return write


def _count(unit, kind=int):
    return lambda time: kind(int(time.timestamp()) * unit)


def _iso(time):
    return time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.000Z")


def _epoch(template, unit=1):
    return lambda time, message: template.format(int(time.timestamp()) * unit, message)


OTHER = "2019-05-06T07:08:09Z"
WEST = timezone(timedelta(hours=-3))

FORMS = [
    Form("RFC 3339", _by("%Y-%m-%dT%H:%M:%S%:z {}")),
    Form("RFC 3339 in lower case", _by("%Y-%m-%dt%H:%M:%Sz {}", UTC)),
    Form("ISO basic", _by("%Y%m%dT%H%M%SZ {}", UTC)),
    Form("log4j", _by("%Y-%m-%d %H:%M:%S,000 INFO [main] {}"), "zone"),
    Form("logback, level first", _by("INFO  [%Y-%m-%d %H:%M:%S,000] {}"), "zone"),
    Form("Cassandra", _by("WARN  [main] %Y-%m-%d %H:%M:%S,000 Gossiper.java:9 - {}"), "zone"),
    Form("Tomcat", _by("%d-%b-%Y %H:%M:%S.000 INFO [main] {}"), "zone"),
    Form("java.util.logging", _by("%b %d, %Y %-I:%M:%S %p demo.Main {}"), "zone"),
    Form("java.util.logging 20", _by("%b %d, %Y %-I:%M:%S\u202f%p demo.Main {}"), "zone"),
    Form("Java's unified log", _by("[%Y-%m-%dT%H:%M:%S.000%z][info][gc] {}")),
    Form("Python's level first", _by("ERROR:%Y-%m-%d %H:%M:%S,000:{}"), "zone"),
    Form("Django", _by("[%d/%b/%Y %H:%M:%S] {}"), "zone"),
    Form("gunicorn", _by("[%Y-%m-%d %H:%M:%S %z] [7] [INFO] {}")),
    Form("Go's log", _by("%Y/%m/%d %H:%M:%S {}"), "zone"),
    Form("Go's Time", _by("%Y-%m-%d %H:%M:%S.000000001 %z %Z {}")),
    Form("gin", _by("[GIN] %Y/%m/%d - %H:%M:%S | 200 | {}"), "zone"),
    Form("slog", _by('time=%Y-%m-%dT%H:%M:%S.000%:z level=INFO msg="{}"')),
    Form("logfmt, time last", _by('level=info msg="{}" ts=%Y-%m-%dT%H:%M:%SZ', UTC)),
    Form("zap's console", lambda t, m: f"{t.timestamp():.16e}\tINFO\t{m}"),
    Form("klog", _by("I%m%d %H:%M:%S.000000       1 main.go:5] {}"), "year"),
    Form("glog", _by("E%Y%m%d %H:%M:%S.000000 7 main.cc:5] {}"), "zone"),
    Form("JavaScript's Date", _by("%a %b %d %Y %H:%M:%S GMT%z (Some Time) {}")),
    Form("Serilog", _by("%Y-%m-%d %H:%M:%S.000 %:z [INF] {}")),
    Form(".NET in the US", _by("%-m/%-d/%Y %-I:%M:%S %p {}"), "order"),
    Form("dots, day first", _by("%d.%m.%Y %H:%M:%S {}"), "order"),
    Form("Spark", _by("%y/%m/%d %H:%M:%S INFO {}"), "order"),
    Form("Ruby", _by("I, [%Y-%m-%dT%H:%M:%S.000000 #7]  INFO -- : {}"), "zone"),
    Form("Rails", _by('Started GET "/" for 10.0.0.1 at %Y-%m-%d %H:%M:%S %z {}')),
    Form("PHP", _by("[%d-%b-%Y %H:%M:%S UTC] PHP Notice: {}", UTC)),
    Form("access log", _by('10.0.0.1 - bob [%d/%b/%Y:%H:%M:%S %z] "GET / HTTP/1.1" 200 5 "{}"')),
    Form("Apache's errors", _by("[%a %b %d %H:%M:%S.000000 %Y] [core:error] {}"), "zone"),
    Form("HAProxy", _by("10.0.0.1:33317 [%d/%b/%Y:%H:%M:%S.000] http-in {}"), "zone"),
    Form("IIS", _by("%Y-%m-%d %H:%M:%S 10.0.0.1 GET {}"), "zone"),
    Form("load balancer", _by("https %Y-%m-%dT%H:%M:%S.000000Z app/my-lb/50dc {}", UTC)),
    Form("CloudFront", _by("%Y-%m-%d\t%H:%M:%S\tEDGE1\t{}"), "zone"),
    Form("Squid", _epoch("{}.000    120 10.0.0.1 TCP_MISS/200 {}")),
    Form("PostgreSQL", _by("%Y-%m-%d %H:%M:%S.000 %Z [41] LOG:  {}"), "name"),
    Form("PostgreSQL without a name", _by("%Y-%m-%d %H:%M:%S.000 -03 [41] LOG:  {}", WEST)),
    Form("MariaDB", _by("%Y-%m-%d %k:%M:%S 0 [Note] {}"), "zone"),
    Form("old MySQL", _by("%y%m%d %k:%M:%S [Note] {}"), "zone"),
    Form("MySQL's slow log", _by("# Time: %Y-%m-%dT%H:%M:%S.000000Z {}", UTC)),
    Form("Redis", _by("7:M %d %b %Y %H:%M:%S.000 * {}"), "zone"),
    Form("Oracle", _by("%d-%^b-%y %H:%M:%S * {}"), "zone"),
    Form("Db2", _by("%Y-%m-%d-%H.%M.%S.000000-180 {}", WEST)),
    Form("HDFS", _by("%y%m%d %H%M%S 148 INFO {}"), "zone"),
    Form("HealthApp", _by("%Y%m%d-%-H:%-M:%-S:0|Step|{}"), "zone"),
    Form("numbered records", _epoch("134681 node-246 unix.hw down {} 1 {}"), "message"),
    Form("syslog", _by("%b %e %H:%M:%S host sshd[7]: {}"), "year"),
    Form("syslog with a priority", _by("<13>%b %e %H:%M:%S host {}"), "year"),
    Form("RFC 5424", _by("<165>1 %Y-%m-%dT%H:%M:%S.000%:z host app - - - {}")),
    Form("coloured", _by("\x1b[2m%b %e %H:%M:%S.000\x1b[0m  INFO {}"), "year"),
    Form("year before month", _by("%Y %b %e %H:%M:%S switch {}"), "zone"),
    Form("journalctl in full", _by("%a %Y-%m-%d %H:%M:%S %Z host {}"), "name"),
    Form("auditd", _epoch("type=SYSCALL msg=audit({}.000:7): {}")),
    Form("Nagios", _epoch("[{}] SERVICE ALERT: {}")),
    Form("Android", _by("%m-%d %H:%M:%S.000  1702  2395 D {}"), "year"),
    Form("date", _by("%a %b %e %H:%M:%S %Z %Y {}"), "name"),
    Form("date in the US", _by("%a %d %b %Y %I:%M:%S %p %Z {}"), "name"),
    Form("git", _by("%a %b %-d %H:%M:%S %Y %z {}")),
    Form("mail", _by("%a, %d %b %Y %H:%M:%S %z {}")),
    Form("in words", _by("%A, %B %-d, %Y at %-I:%M:%S %p {}"), "zone"),
    Form("unpadded", _by("%Y/%-m/%-d %-H:%M:%S {}"), "zone"),
    Form("CRI", _by("%Y-%m-%dT%H:%M:%S.000000001%:z stdout F {}")),
    Form("compose", _by("db  | %Y-%m-%d %H:%M:%S {}"), "zone"),
    Form("after two words", _by("myhost worker %Y-%m-%d %H:%M:%S {}"), "zone"),
    Form("CSV", _by('7,bob,%Y-%m-%d %H:%M:%S,"{}"'), "zone"),
    Form("Docker", _object(log=..., stream="stdout", time=_iso)),
    Form("bunyan", _object(order={"time": OTHER}, msg=..., date=OTHER, time=_iso, v=0)),
    Form("pino", _object(level=30, time=_count(1000), msg=...)),
    Form("zap", _object(msg=..., ts=_count(1, float))),
    Form("Logstash", _object(message=..., time=12, AT_timestamp=_iso)),
    Form("compact Serilog", _object(AT_m=..., AT_t=_iso)),
    Form("journald", _object(MESSAGE=..., __REALTIME_TIMESTAMP=_count(10**6, str))),
    Form("OpenTelemetry", _object(body=..., timeUnixNano=_count(10**9, str))),
    Form("MongoDB", _object(msg=..., t=lambda time: {"$date": _iso(time)})),
    Form("Log4j's JSON", _object(message=..., instant=lambda t: {"epochSecond": _count(1)(t)})),
]

# Lines that go with the entry above them, though each holds a date.
CONTINUATIONS = [
    f"demo.LicenceException: it ran out on {OTHER}",
    "ValueError: 2019-05-06 07:08:09",
    "Caused by: java.io.IOException: stale 2019-05-06 07:08:09",
    "\tWHERE created < '2019-05-06 07:08:09'",
    "VALUES (1, '2019-05-06 07:08:09'),",
    "    2019-05-06 07:08:09 | a row",
    "\tat demo.Main.run(Main.java:9)",
    "",
]
