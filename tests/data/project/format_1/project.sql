-- A project as format 1 stores it. Never change this: add a fixture for a new format.
PRAGMA user_version = 1;
PRAGMA application_id = 1836348262;
BEGIN TRANSACTION;
CREATE TABLE comments (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations,
        parent INTEGER REFERENCES comments, author TEXT NOT NULL, time TEXT NOT NULL,
        text TEXT NOT NULL, subject TEXT NOT NULL, picture TEXT NOT NULL, resolved_by TEXT
    );
INSERT INTO "comments" VALUES(1,1,NULL,'reviewer-1','2026-12-18T05:45:15.166+00:00','pump?','robust','{"station":1,"variant":3,"period":1.0,"output":"ex","view":"events","brush":null,"brushed_at":null,"brushed_periods":null,"moment":null}','reviewer-2');
INSERT INTO "comments" VALUES(2,1,1,'reviewer-2','2026-12-18T05:45:15.173+00:00','yes','','{"station":1,"variant":3,"period":1.0,"output":"ex","view":"events","brush":null,"brushed_at":null,"brushed_periods":null,"moment":null}',NULL);
CREATE TABLE history (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations,
        variant INTEGER REFERENCES variants, author TEXT NOT NULL, time TEXT NOT NULL,
        kind TEXT NOT NULL, summary TEXT NOT NULL, before TEXT, after TEXT,
        undone INTEGER NOT NULL DEFAULT 0
    );
INSERT INTO "history" VALUES(1,1,NULL,'reviewer-1','2026-12-18T05:45:14.178+00:00','data','added S-01 from site.txt',NULL,NULL,0);
INSERT INTO "history" VALUES(2,1,1,'reviewer-1','2026-12-18T05:45:14.179+00:00','add','made auto',NULL,'format = 1
criteria = [
    { kind = "natural-signal", enabled = true },
]
edits = []
minimum_events = 4
use_remote = true
interstation = false

[cleaning]
notch = "lines"
despike = "auto"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 200
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
',0);
INSERT INTO "history" VALUES(3,1,2,'reviewer-1','2026-12-18T05:45:14.184+00:00','add','made least-squares',NULL,'format = 1
criteria = []
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "least-squares"
errors = "jackknife"
',0);
INSERT INTO "history" VALUES(4,1,3,'reviewer-1','2026-12-18T05:45:14.184+00:00','add','made robust',NULL,'format = 1
criteria = []
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
',0);
INSERT INTO "history" VALUES(5,1,4,'reviewer-1','2026-12-18T05:45:14.185+00:00','add','made weckmann',NULL,'format = 1
criteria = [
    { kind = "coherence", enabled = true, threshold = 0.95 },
    { kind = "phase-quadrant", enabled = false, margin = 0.0 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
',0);
INSERT INTO "history" VALUES(6,1,5,'reviewer-1','2026-12-18T05:45:14.186+00:00','add','made platz',NULL,'format = 1
criteria = [
    { kind = "coherence", enabled = true, threshold = 0.9 },
    { kind = "mpd", enabled = true, rule = "table", sigmas = 1.5 },
    { kind = "md", enabled = true, threshold = 3.0, robust = true, support = 0.5 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
',0);
INSERT INTO "history" VALUES(7,1,6,'reviewer-1','2026-12-18T05:45:14.187+00:00','add','made chen',NULL,'format = 1
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[[criteria]]
kind = "linearity"
enabled = true
plcoh = 0.8
par = 0.8
group = 20
coefficients = "one"

[[criteria]]
kind = "dd-pol"
neighbours = 20
half_width = 30.0
circular = true
coefficients = "one"
enabled = true
threshold = 0.5

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
',0);
INSERT INTO "history" VALUES(8,1,7,'reviewer-1','2026-12-18T05:45:14.192+00:00','add','made smirnov',NULL,'format = 1
criteria = [
    { kind = "partial-coherence", enabled = true, share = 0.9 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "spikes"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 4

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "repeated-median"
phase_test = false
m_step_below = 50
partners = 48
most_events = 512
',0);
INSERT INTO "history" VALUES(9,1,8,'reviewer-1','2026-12-18T05:45:14.193+00:00','add','made parnian',NULL,'format = 1
criteria = [
    { kind = "md", enabled = true, threshold = 3.0, robust = false, support = 0.5 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "mains"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = "borah"
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "parzen"
axes = "north"

[estimator]
kind = "huber-jackknife"
errors = "jackknife"
huber_limit = 1.2
',0);
INSERT INTO "history" VALUES(10,1,5,'reviewer-2','2026-12-18T05:45:14.202+00:00','review','set platz to approved',NULL,'format = 1
criteria = [
    { kind = "coherence", enabled = true, threshold = 0.9 },
    { kind = "mpd", enabled = true, rule = "table", sigmas = 1.5 },
    { kind = "md", enabled = true, threshold = 3.0, robust = true, support = 0.5 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
',0);
INSERT INTO "history" VALUES(11,1,9,'reviewer-1','2026-12-18T05:45:14.206+00:00','add','made everything',NULL,'format = 1
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[[criteria]]
kind = "natural-signal"
enabled = true

[[criteria]]
kind = "coherence"
enabled = true
threshold = 0.9

[[criteria]]
kind = "dd-pol"
neighbours = 20
half_width = 30.0
circular = true
coefficients = "one"
enabled = true
threshold = 0.5

[[criteria]]
kind = "md"
enabled = true
threshold = 3.0
robust = true
support = 0.5

[[criteria]]
kind = "mpd"
enabled = true
rule = "table"
sigmas = 1.5

[[criteria]]
kind = "linearity"
enabled = true
plcoh = 0.8
par = 0.8
group = 20
coefficients = "one"

[[criteria]]
kind = "partial-coherence"
enabled = true
share = 0.9

[[criteria]]
kind = "phase-quadrant"
enabled = true
margin = 0.0

[[criteria]]
kind = "limits"
enabled = true
statistic = "coherence"

[[criteria]]
kind = "hours"
enabled = true
start = 22.0
end = 5.0
utc_offset = 0.0

[[criteria]]
kind = "time-span"
longest_period = 3.0
enabled = true
outputs = [
    "ex",
]
start = 1970-01-01 00:00:10+00:00
action = "keep"

[estimator]
kind = "bounded-influence"
errors = "jackknife"
leverage_limit = 4.0
',0);
INSERT INTO "history" VALUES(12,1,9,'reviewer-1','2026-12-18T05:45:15.152+00:00','change','everything: Reject dd_pol from 0.9 (all outputs; all periods): added; Keep only a lasso in z2_imag against z2_real (all outputs; all periods): added; Restore MD up to 1 (all outputs; all periods): added; Reject residual from 9 (all outputs; all periods): added; and 1 more','format = 1
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[[criteria]]
kind = "natural-signal"
enabled = true

[[criteria]]
kind = "coherence"
enabled = true
threshold = 0.9

[[criteria]]
kind = "dd-pol"
neighbours = 20
half_width = 30.0
circular = true
coefficients = "one"
enabled = true
threshold = 0.5

[[criteria]]
kind = "md"
enabled = true
threshold = 3.0
robust = true
support = 0.5

[[criteria]]
kind = "mpd"
enabled = true
rule = "table"
sigmas = 1.5

[[criteria]]
kind = "linearity"
enabled = true
plcoh = 0.8
par = 0.8
group = 20
coefficients = "one"

[[criteria]]
kind = "partial-coherence"
enabled = true
share = 0.9

[[criteria]]
kind = "phase-quadrant"
enabled = true
margin = 0.0

[[criteria]]
kind = "limits"
enabled = true
statistic = "coherence"

[[criteria]]
kind = "hours"
enabled = true
start = 22.0
end = 5.0
utc_offset = 0.0

[[criteria]]
kind = "time-span"
longest_period = 3.0
enabled = true
outputs = [
    "ex",
]
start = 1970-01-01 00:00:10+00:00
action = "keep"

[estimator]
kind = "bounded-influence"
errors = "jackknife"
leverage_limit = 4.0
','format = 1
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[[criteria]]
kind = "natural-signal"
enabled = true

[[criteria]]
kind = "coherence"
enabled = true
threshold = 0.9

[[criteria]]
kind = "dd-pol"
neighbours = 20
half_width = 30.0
circular = true
coefficients = "one"
enabled = true
threshold = 0.5

[[criteria]]
kind = "md"
enabled = true
threshold = 3.0
robust = true
support = 0.5

[[criteria]]
kind = "mpd"
enabled = true
rule = "table"
sigmas = 1.5

[[criteria]]
kind = "linearity"
enabled = true
plcoh = 0.8
par = 0.8
group = 20
coefficients = "one"

[[criteria]]
kind = "partial-coherence"
enabled = true
share = 0.9

[[criteria]]
kind = "phase-quadrant"
enabled = true
margin = 0.0

[[criteria]]
kind = "limits"
enabled = true
statistic = "coherence"

[[criteria]]
kind = "hours"
enabled = true
start = 22.0
end = 5.0
utc_offset = 0.0

[[criteria]]
kind = "time-span"
longest_period = 3.0
enabled = true
outputs = [
    "ex",
]
start = 1970-01-01 00:00:10+00:00
action = "keep"

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "reject"

[edits.region]
kind = "box"
ranges = [
    { lower = 0.9, statistic = "dd_pol" },
]

[edits.region.dispersion]
neighbours = 5
half_width = 30.0
circular = true
coefficients = "one"

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "keep-only"

[edits.region]
kind = "polygon"
x = "z2_real"
y = "z2_imag"
points = [
    [
        0.0,
        0.0,
    ],
    [
        1.0,
        0.0,
    ],
    [
        1.0,
        1.0,
    ],
]

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "restore"

[edits.region]
kind = "shell"
upper = 1.0
centre = [
    0.0,
    0.0,
    0.0,
    0.0,
]
covariance = [
    [
        1.0,
        0.0,
        0.0,
        0.0,
    ],
    [
        0.0,
        1.0,
        0.0,
        0.0,
    ],
    [
        0.0,
        0.0,
        1.0,
        0.0,
    ],
    [
        0.0,
        0.0,
        0.0,
        1.0,
    ],
]

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "reject"

[edits.region]
kind = "misfit"
lower = 9.0
row = [
    0.0,
    0.0,
    1.0,
    1.0,
]

[[edits]]
kind = "cluster"
enabled = true
note = ""
real = 1.0
imag = 1.0

[estimator]
kind = "bounded-influence"
errors = "jackknife"
leverage_limit = 4.0
',0);
INSERT INTO "history" VALUES(13,1,NULL,'reviewer-2','2026-12-18T05:45:15.175+00:00','comment','resolved ''pump?''',NULL,NULL,0);
INSERT INTO "history" VALUES(14,1,NULL,'reviewer-1','2026-12-18T05:45:16.018+00:00','overlay','added the result other.edi',NULL,NULL,0);
CREATE TABLE overlays (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations, name TEXT NOT NULL,
        content BLOB NOT NULL
    );
INSERT INTO "overlays" VALUES(1,1,'other.edi',X'3E484541440A20204441544149443D227472757468220A202041435142593D22756E6B6E6F776E220A202046494C4542593D226D7473696674220A202046494C45444154453D31322F31382F323032360A2020535444564552533D2253454720312E30220A202050524F47564552533D226D747369667420302E312E30220A2020454D5054593D312E30452B33320A0A3E494E464F204D4158494E464F3D3939390A202070726F6772616D207C206D747369667420302E312E300A202073746174696F6E207C2074727574680A2020756E697473207C205A20696E20286D562F6B6D292F6E543B2074696D6520646570656E64656E636520657870282B697774293B2076617269616E6365206F662074686520636F6D706C65782076616C75650A0A3E3D444546494E454D4541530A20204D41584348414E3D350A20204D415852554E3D3939390A20204D41584D4541533D350A2020554E4954533D4D0A2020524546545950453D434152540A20205245464C41543D303A30303A30302E3030300A20205245464C4F4E473D303A30303A30302E3030300A2020524546454C45563D302E30300A0A3E484D4541532049443D313030312E303031204348545950453D485820583D302E3020593D302E30205A3D302E3020415A4D3D302E300A3E484D4541532049443D313030322E303031204348545950453D485920583D302E3020593D302E30205A3D302E3020415A4D3D39302E300A3E484D4541532049443D313030332E303031204348545950453D485A20583D302E3020593D302E30205A3D302E3020415A4D3D302E300A3E454D4541532049443D313030342E303031204348545950453D455820583D2D35302E3020593D302E30205A3D302E302058323D35302E302059323D302E30205A323D302E300A3E454D4541532049443D313030352E303031204348545950453D455920583D302E3020593D2D35302E30205A3D302E302058323D302E302059323D35302E30205A323D302E300A0A3E3D4D54534543540A20205345435449443D227472757468220A20204E465245513D320A202048583D313030312E3030310A202048593D313030322E3030310A2020485A3D313030332E3030310A202045583D313030342E3030310A202045593D313030352E3030310A0A3E46524551204F524445523D444543202F2F20320A2020312E30303030303030452B30302020312E30303030303030452D30310A0A3E5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A58585220524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A58584920524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A58582E56415220524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A58595220524F543D5A524F54202F2F20320A2020312E35383131333838452B30312020352E30303030303030452B30300A0A3E5A58594920524F543D5A524F54202F2F20320A2020312E35383131333838452B30312020352E30303030303030452B30300A0A3E5A58592E56415220524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A59585220524F543D5A524F54202F2F20320A202D312E35383131333838452B3031202D352E30303030303030452B30300A0A3E5A59584920524F543D5A524F54202F2F20320A202D312E35383131333838452B3031202D352E30303030303030452B30300A0A3E5A59582E56415220524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A59595220524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A59594920524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5A59592E56415220524F543D5A524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E54524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5458522E45585020524F543D54524F54202F2F20320A2020302E30303030303030452B3030202D302E30303030303030452B30300A0A3E5458492E45585020524F543D54524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E54585641522E45585020524F543D54524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A0A3E5459522E45585020524F543D54524F54202F2F20320A2020312E33373234313435452D30322020332E35303030303030452D30310A0A3E5459492E45585020524F543D54524F54202F2F20320A202D362E37393334353136452D30322020302E30303030303030452B30300A0A3E54595641522E45585020524F543D54524F54202F2F20320A2020302E30303030303030452B30302020302E30303030303030452B30300A3E454E440A');
CREATE TABLE people (name TEXT PRIMARY KEY, password TEXT NOT NULL);
INSERT INTO "people" VALUES('reviewer-1','scrypt$32768$265bfccabe3e0a7d1b795175bfd9b2c1$d9955e45f07d0087e7a6cd951ba723ee9b720bfb2782e9304d320fbe2baffabc2da355f632289b6d7bc2bd91e06090ffdb174a443cb09b915a906659df2db6b0');
CREATE TABLE stations (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, description TEXT NOT NULL,
        synthetic INTEGER NOT NULL, source TEXT NOT NULL, remote TEXT
    );
INSERT INTO "stations" VALUES(1,'S-01','',0,'{"path": "site.txt", "options": {"sample_rate": 8.0, "station": "S-01", "flip": ["hz"]}, "absolute": {}, "fingerprint": "7b2bb369ee55dea0eb67eb7bf7817b70d61f8b4f62facd7043306c67e0fd4a91"}','{"path": "site.txt", "options": {"sample_rate": 8.0}, "absolute": {}, "fingerprint": "7b2bb369ee55dea0eb67eb7bf7817b70d61f8b4f62facd7043306c67e0fd4a91"}');
CREATE TABLE variants (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations, name TEXT NOT NULL,
        recipe TEXT NOT NULL, state TEXT NOT NULL, deleted INTEGER NOT NULL DEFAULT 0
    );
INSERT INTO "variants" VALUES(1,1,'auto','format = 1
criteria = [
    { kind = "natural-signal", enabled = true },
]
edits = []
minimum_events = 4
use_remote = true
interstation = false

[cleaning]
notch = "lines"
despike = "auto"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 200
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
','draft',0);
INSERT INTO "variants" VALUES(2,1,'least-squares','format = 1
criteria = []
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "least-squares"
errors = "jackknife"
','draft',0);
INSERT INTO "variants" VALUES(3,1,'robust','format = 1
criteria = []
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
','draft',0);
INSERT INTO "variants" VALUES(4,1,'weckmann','format = 1
criteria = [
    { kind = "coherence", enabled = true, threshold = 0.95 },
    { kind = "phase-quadrant", enabled = false, margin = 0.0 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
','draft',0);
INSERT INTO "variants" VALUES(5,1,'platz','format = 1
criteria = [
    { kind = "coherence", enabled = true, threshold = 0.9 },
    { kind = "mpd", enabled = true, rule = "table", sigmas = 1.5 },
    { kind = "md", enabled = true, threshold = 3.0, robust = true, support = 0.5 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
','approved',0);
INSERT INTO "variants" VALUES(6,1,'chen','format = 1
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[[criteria]]
kind = "linearity"
enabled = true
plcoh = 0.8
par = 0.8
group = 20
coefficients = "one"

[[criteria]]
kind = "dd-pol"
neighbours = 20
half_width = 30.0
circular = true
coefficients = "one"
enabled = true
threshold = 0.5

[estimator]
kind = "huber-tukey"
errors = "jackknife"
huber_limit = 1.2
tukey_limit = 4.0
','draft',0);
INSERT INTO "variants" VALUES(7,1,'smirnov','format = 1
criteria = [
    { kind = "partial-coherence", enabled = true, share = 0.9 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "spikes"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 4

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[estimator]
kind = "repeated-median"
phase_test = false
m_step_below = 50
partners = 48
most_events = 512
','draft',0);
INSERT INTO "variants" VALUES(8,1,'parnian','format = 1
criteria = [
    { kind = "md", enabled = true, threshold = 3.0, robust = false, support = 0.5 },
]
edits = []
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "mains"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = "borah"
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "parzen"
axes = "north"

[estimator]
kind = "huber-jackknife"
errors = "jackknife"
huber_limit = 1.2
','draft',0);
INSERT INTO "variants" VALUES(9,1,'everything','format = 1
minimum_events = 10
use_remote = true
interstation = false

[cleaning]
notch = "off"
despike = "off"
despike_threshold = 6.0
despike_order = 8
despike_window = 1024
fill_gaps = 0

[spectra]
window = 128
taper = "hann"
periods_per_decade = 6.64
enough_events = 16
bands = "boxcar"
axes = "north"

[[criteria]]
kind = "natural-signal"
enabled = true

[[criteria]]
kind = "coherence"
enabled = true
threshold = 0.9

[[criteria]]
kind = "dd-pol"
neighbours = 20
half_width = 30.0
circular = true
coefficients = "one"
enabled = true
threshold = 0.5

[[criteria]]
kind = "md"
enabled = true
threshold = 3.0
robust = true
support = 0.5

[[criteria]]
kind = "mpd"
enabled = true
rule = "table"
sigmas = 1.5

[[criteria]]
kind = "linearity"
enabled = true
plcoh = 0.8
par = 0.8
group = 20
coefficients = "one"

[[criteria]]
kind = "partial-coherence"
enabled = true
share = 0.9

[[criteria]]
kind = "phase-quadrant"
enabled = true
margin = 0.0

[[criteria]]
kind = "limits"
enabled = true
statistic = "coherence"

[[criteria]]
kind = "hours"
enabled = true
start = 22.0
end = 5.0
utc_offset = 0.0

[[criteria]]
kind = "time-span"
longest_period = 3.0
enabled = true
outputs = [
    "ex",
]
start = 1970-01-01 00:00:10+00:00
action = "keep"

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "reject"

[edits.region]
kind = "box"
ranges = [
    { lower = 0.9, statistic = "dd_pol" },
]

[edits.region.dispersion]
neighbours = 5
half_width = 30.0
circular = true
coefficients = "one"

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "keep-only"

[edits.region]
kind = "polygon"
x = "z2_real"
y = "z2_imag"
points = [
    [
        0.0,
        0.0,
    ],
    [
        1.0,
        0.0,
    ],
    [
        1.0,
        1.0,
    ],
]

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "restore"

[edits.region]
kind = "shell"
upper = 1.0
centre = [
    0.0,
    0.0,
    0.0,
    0.0,
]
covariance = [
    [
        1.0,
        0.0,
        0.0,
        0.0,
    ],
    [
        0.0,
        1.0,
        0.0,
        0.0,
    ],
    [
        0.0,
        0.0,
        1.0,
        0.0,
    ],
    [
        0.0,
        0.0,
        0.0,
        1.0,
    ],
]

[[edits]]
kind = "brush"
enabled = true
drawn_at = 1.0
note = "why"
action = "reject"

[edits.region]
kind = "misfit"
lower = 9.0
row = [
    0.0,
    0.0,
    1.0,
    1.0,
]

[[edits]]
kind = "cluster"
enabled = true
note = ""
real = 1.0
imag = 1.0

[estimator]
kind = "bounded-influence"
errors = "jackknife"
leverage_limit = 4.0
','draft',0);
CREATE INDEX history_of_variant ON history (variant, id);
COMMIT;
