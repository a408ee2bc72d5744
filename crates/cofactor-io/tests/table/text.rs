use cofactor_io::table::{Columns, Decimal, Delimiter, MAX_LINE, ReadOptions};

use crate::{assert_says, columns, piped};

const CLEAN: [f64; 6] = [1.5, -2.0, 300.0, 0.25, 5.0, -6.125];

/// Asserts that `text` is the clean table, and returns the warnings.
#[track_caller]
fn read_clean(text: impl AsRef<[u8]>, options: &ReadOptions) -> String {
    let shown = String::from_utf8_lossy(text.as_ref());
    let mut table = piped(text.as_ref(), options).unwrap_or_else(|error| panic!("{shown:?}: {error}"));
    assert_eq!((table.width(), table.rows()), (Some(3), Some(2)), "{shown:?}");
    assert_eq!(table.read_to_end::<f64>().unwrap_or_else(|error| panic!("{shown:?}: {error}")), CLEAN, "{shown:?}");
    table.take_warnings().join("\n")
}

#[track_caller]
fn assert_refused(text: &str, options: &ReadOptions, expected: &str) {
    match piped(text, options).and_then(|mut table| table.read_to_end::<f64>()) {
        Ok(values) => panic!("{text:?} was read as {values:?}"),
        Err(error) => assert_says(&error.to_string(), expected),
    }
}

#[test]
fn every_combination_of_conventions_gives_the_clean_table() {
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..2000 {
        let delimiter = random.choice([",", ", ", ";", " ; ", "\t", "|", " ", "   "]).unwrap();
        let (quote, end) = (random.choice(["", "\""]).unwrap(), random.choice(["\n", "\r\n", "\r"]).unwrap());
        let mark = if (delimiter.contains(',') && quote.is_empty()) || random.bool() { "." } else { "," };
        let (has_title, has_header, has_labels) = (random.bool(), random.bool(), random.bool());
        let tail = random.choice(["", delimiter]).unwrap();
        let line = |label: &str, cells: [&str; 3]| {
            let cells = has_labels.then_some(label).into_iter().chain(cells);
            cells.map(|cell| format!("{quote}{}{quote}", cell.replace('.', mark))).collect::<Vec<_>>().join(delimiter)
                + tail
        };
        let mut lines = Vec::new();
        lines.extend(has_title.then(|| "Survey".to_string()));
        lines.extend(has_header.then(|| line("id", ["x", "höhe", "€"])));
        lines.push(line("p1", ["1.5", "-2", random.choice(["300", "3.0D+02", "+3e2"]).unwrap()]));
        lines.push(line("q", ["0.25", "5", "-6.125"]));
        for _ in 0..random.usize(..3) {
            let filler = ["", "  ", "# 1,2,3", "% it's 5\" long", &delimiter.repeat(2)].map(String::from);
            lines.insert(random.usize(..=lines.len()), random.choice(filler).unwrap());
        }
        let text = lines.join(end) + random.choice(["", end]).unwrap();
        let options = match (has_labels, has_header) {
            (false, _) => ReadOptions::default(),
            (true, true) => columns("X,höhe,€"),
            (true, false) => columns("2-4"),
        };
        let warnings = read_clean(random.choice(encodings).unwrap()(&text), &options);
        assert_eq!(warnings.contains("taken for a title: \"Survey\""), has_title, "{text:?}");
        let others = warnings.lines().filter(|warning| !warning.contains("has only delimiters"));
        assert_eq!(others.count(), usize::from(has_title), "{text:?}: {warnings}");
    }
}

#[test]
fn other_layouts_give_the_clean_table() {
    for text in [
        "sep=;\n1.5;-2;300\n.25;5.;-6.125\n",
        "1.5 \t-2\t300\n  0.25 5\t\t-6.125 \n\x1a",
        "1.5,\t-2,\t300\n0.25,\t5,\t-6.125\n",
        "1.5, -2, 300 # first\n0.25, 5, -6.125 # 2 3 4 5\n",
        "x y z\n1.5 -2 300 # 1st\n0.25 5 -6.125\n",
        "1.5,\u{2212}2,\u{a0}300\n0.25,5,\u{2212}6.125\n",
        "```csv\n1.5,-2,300\n0.25,5,-6.125\n```\n",
        "\"x\n(m)\",y,z\n1.5,-2,300\n0.25,5,-6.125\n",
        "x,y,z,status\n1.5,-2,300,ok\n0.25,5,-6.125,at-infinity\n",
    ] {
        assert_eq!(read_clean(text, &ReadOptions::default()), "", "{text:?}");
    }
}

#[test]
fn each_line_above_the_rows_that_is_not_the_header_is_reported() {
    for (head, expected) in [
        ("Survey 2024, north face\n\nx,y,z\n", "line 1 was taken for a title"),
        ("2024-03-01 12:00\nx,y,z\n", "line 1 was taken for a title"),
        ("Points,2\nx,y,z\n", "line 1 was taken for a title"),
        ("Report,,\n,,\n", "line 1 was taken for a title"),
        ("x,y,z\n(m),(m),(m)\n", "line 2 was taken for more of the header"),
        ("x,y,z\n-,m,m\n", "line 2 was taken for more of the header"),
        ("O.5,l.5,S.2\n", "line 1 was taken for the header"),
    ] {
        assert_says(&read_clean(format!("{head}1.5,-2,300\n0.25,5,-6.125\n"), &ReadOptions::default()), expected);
    }
    let warnings = |text: &str, options| piped(text, &options).unwrap().take_warnings().concat();
    assert_says(&warnings("0,1,2\n0.5,1,2\n", ReadOptions::default()), "if it numbers the columns");
    assert_says(&warnings("oops\n1\n2\n", ReadOptions::default()), "taken for the header");
    let mut table = piped("a,1\nTotal,1\n", &columns("2")).unwrap();
    assert_eq!(table.read_to_end::<f64>().unwrap(), [1.0, 1.0]);
    assert_says(&table.take_warnings().concat(), "line 2 is labelled as a total");
}

#[test]
fn axes_out_of_order_are_reported_unless_chosen_by_name() {
    let read = |text: &str, options| {
        let mut table = piped(text, &options).unwrap();
        (table.read_to_end::<f64>().unwrap(), table.take_warnings().concat())
    };
    let (numbers, warning) = read("Y,X,Z\n1,2,3\n", ReadOptions::default());
    assert_eq!(numbers, [1.0, 2.0, 3.0]);
    assert_says(&warning, "pass --columns X,Y,Z");
    assert_eq!(read("Y,X,Z\n1,2,3\n", columns("X,Y,Z")), (vec![2.0, 1.0, 3.0], String::new()));
    for header in ["x,y,z,w", "x,y,x,y"] {
        assert_eq!(read(&format!("{header}\n1,2,3,4\n"), ReadOptions::default()).1, "");
    }
}

#[test]
fn a_damaged_first_row_is_an_error() {
    let rows =
        ["1,2,x", "x,2,3", "1,,3", ",2,3", "1,2,", "1,2", "1,2,3,4", "1 2 3", "1m,2m,3m", "n/a,n/a,n/a", "#N/A,2,3"];
    for row in rows.into_iter().chain(["#DIV/0!,#DIV/0!,#DIV/0!", "x,y,3", "1.2.3,4.5.6,7.8.9", "7"]) {
        assert_refused(&format!("{row}\n4,5,6\n7,8,9\n"), &ReadOptions::default(), "line 1");
        assert_refused(&format!("{row}\n4,5,6\n"), &ReadOptions::default(), "line ");
        assert_refused(&format!("a,b,c\n{row}\n4,5,6\n7,8,9\n"), &ReadOptions::default(), "line 2");
    }
    assert_refused("1,2,x\na,b,c\n4,5,6\n7,8,9\n", &ReadOptions::default(), "line 1");
}

#[test]
fn faults_name_their_place_and_cause() {
    for (text, expected) in [
        ("1,2,3\n\n4,five,6\n", "input, line 3, column 2: expected a number, found \"five\""),
        ("1,2,3\r\n4,,6\r\n", "line 2, column 2: expected a number, found an empty cell"),
        ("1\t\t3\n4\t\t6\n", "line 1, column 2: expected a number, found an empty cell"),
        ("x,y,z\n1,2,\n4,5,\n", "line 2, column 3: expected a number, found an empty cell"),
        ("1,2,3\n4,5,6\n7,8", "line 3: expected 3 columns as in the other rows, found 2"),
        ("1,2,3\n4,5,6\n7,8,9,10", "line 3: expected 3 columns as in the other rows, found 4"),
        ("1,2,3\n#VALUE!,5,6\n", "line 2, column 1"),
        ("x,y\n1,2\nx,y\n3,4\n", "line 3, column 1"),
        ("a,1,2\nb,3,4\n", "name the others with --columns"),
        ("x,y\n1,5,2,5\n", "line 1: this line names 2 columns, but the rows below have 4"),
        ("1,234;2,345\n", "line 1, column 1: in \"1,234\" the mark may stand for decimals or for thousands"),
        ("0,5;1.234\n", "line 1, column 2: in \"1.234\""),
        ("0.5;1\n2,5;1\n", "line 2, column 1: \"2,5\" does not have the decimal mark"),
        ("1,2\n\"3,4\n5,6\n", "line 2: a quotation mark opens"),
        ("1,2\n\"3\"4,5\n", "line 2, column 1: a quotation mark opens"),
        ("1,2\n3-,4\n", "found \"3-\""),
        ("1,2\n1-100,4\n", "found \"1-100\""),
        ("1,2\n3,4\0\0\0", "binary data"),
        ("PK\x03\x04", "zip archive"),
        ("one\ntwo\nthree\nfour\n", "found no row of numbers"),
        ("hello world\nthis is no table at all\n", "found no row of numbers"),
    ] {
        assert_refused(text, &ReadOptions::default(), expected);
    }
    assert_refused(
        &format!("1\n{}\n", "2".repeat(MAX_LINE + 1)),
        &ReadOptions::default(),
        "line 2: the line is longer",
    );
}

#[test]
fn columns_are_chosen_by_name_or_number() {
    for (text, choice) in [
        ("z,id,y,x\n300,a,-2,1.5\n-6.125,b,5,0.25\n", "x, y, z"),
        (",x,y,z\n0,1.5,-2,300\n1,0.25,5,-6.125\n", "2-"),
        ("# made today\n# id x y z\n7 1.5 -2 300\n8 0.25 5 -6.125\n", "x,y,4"),
        ("#,x,y,z\n7,1.5,-2,300\n8,0.25,5,-6.125\n", "x,y,z"),
        ("x,y,z,2024\n1.5,-2,300,1\n0.25,5,-6.125,2\n", "x,y,z"),
        ("x,y,z,note\n1.5,-2,300,\n0.25,5,-6.125,\"a, \"\"b\"\"\n1,2,3,c\"\n", "x,y,z"),
        ("pt 1\t1.5\t-2\t300\n5\" pipe #2\t0.25\t5\t-6.125\n", "2-4"),
        ("valve #3,1.5,-2,300\n\"#4\",0.25,5,-6.125\n", "2-4"),
        ("2024-03-01 10:00,1.5,-2,300\n2024-03-01 10:01,0.25,5,-6.125\n", "2-4"),
    ] {
        assert_eq!(read_clean(text, &columns(choice)), "", "{text:?}");
    }
    assert_refused("x,y\n1,2\n", &columns("z"), "no column is named \"z\"; the names are \"x\", \"y\"");
    assert_refused("x,x\n1,2\n", &columns("x"), "more than one column");
    assert_refused("1,2\n", &columns("2-3"), "column 3 was asked for, and there are 2");
    assert_refused("a,1,2\nSmith, J,1,2\nb,1,2\n", &columns("2,3"), "line 2");
    assert_refused("id,x\n#1,2\n#2,3\n", &columns("x"), "line 2: this may be a comment");
    assert_refused("#1,2\na,3\n", &columns("2"), "line 1: this may be a comment");
    for choice in ["", "0", "3-2", "x,,y"] {
        assert!(choice.parse::<Columns>().is_err(), "{choice:?}");
    }
    assert_eq!("x, 2,3-5,7-".parse::<Columns>().unwrap().to_string(), "x,2,3-5,7-");
}

#[test]
fn options_settle_what_is_ambiguous() {
    let read = |text: &str, set: fn(&mut ReadOptions)| {
        let mut options = ReadOptions::default();
        set(&mut options);
        piped(text, &options).unwrap().read_to_end::<f64>().unwrap()
    };
    assert_eq!(read("1,234;2.345\n", |options| options.decimal = Some(Decimal::Comma)), [1.234, 2345.0]);
    assert_eq!(read("1,234;2.345\n", |options| options.decimal = Some(Decimal::Point)), [1234.0, 2.345]);
    assert_eq!(read("1,5\n2,5\n", |options| options.decimal = Some(Decimal::Comma)), [1.5, 2.5]);
    assert_eq!(read("1\t\t2\n", |options| options.delimiter = Some(Delimiter::Space)), [1.0, 2.0]);
    assert_eq!(read("2\n\"\n0,1\n3,4\n", |options| options.skip_lines = 3), [3.0, 4.0]);
    assert_eq!(read("1.234,5;1\u{a0}234,5;1,234\n", |_| {}), [1234.5, 1234.5, 1.234]);
    assert_eq!(read("\"1,234.5\",0.15-101,1q2\n", |_| {}), [1234.5, 0.15e-101, 100.0]);
    assert_eq!(read(&("1;2\n".repeat(1500) + "0,5;2\n"), |_| {})[3000], 0.5);
}

#[test]
fn text_is_rounded_once_to_f32() {
    // Just above the midpoint of two f32, which is the nearest f64.
    let mut table = piped("1.00000005960464477539062500001", &ReadOptions::default()).unwrap();
    assert_eq!(table.read_to_end::<f32>().unwrap(), [1.0 + f32::EPSILON]);
}

#[test]
fn empty_tables_have_no_rows() {
    for (text, width) in [
        ("", None),
        ("\n \n", None),
        ("\u{feff}", None),
        ("# x\n", None),
        ("x,y,z\n", Some(3)),
        ("Report\n\nx;y\n", Some(2)),
    ] {
        let mut table = piped(text, &ReadOptions::default()).unwrap();
        assert_eq!((table.width(), table.count_rows().unwrap()), (width, 0), "{text:?}");
        assert_eq!(table.read_to_end::<f64>().unwrap(), []);
    }
}

#[test]
fn random_text_is_refused_or_read_to_the_count_it_announces() {
    let pieces =
        ["1", "2.5", "-", ",", ",", ";", "\t", " ", "\n", "\n", "\r", "\"", "#", "x", "é", "e", "sep=", "status"];
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..10_000 {
        let text: String = (0..random.usize(..14)).map(|_| random.choice(pieces).unwrap()).collect();
        let options = random.choice([ReadOptions::default(), columns("2"), columns("x")]).unwrap();
        if let Ok(mut table) = piped(text.as_str(), &options)
            && let Ok(values) = table.read_to_end::<f64>()
        {
            assert_eq!(values.len(), table.rows().unwrap() as usize * table.width().unwrap_or(0), "{text:?}");
        }
    }
}
