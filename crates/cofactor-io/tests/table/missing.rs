//! Empty cells, empty rows, and damaged rows that look like comments.

use cofactor_io::table::{Missing, ReadOptions, Table, check_pairing};

use crate::{assert_says, piped, refusal, saved};

/// The numbers as text, in which NaN equals itself, and the warnings.
#[track_caller]
fn read(text: &str, missing: Option<Missing>) -> (String, String) {
    let mut options = ReadOptions::default();
    options.missing = missing;
    let mut table = piped(text, &options).unwrap();
    let numbers = table.read_to_end::<f64>().unwrap();
    assert_eq!(table.rows().unwrap() as usize * table.width().unwrap_or(0), numbers.len(), "{text:?}");
    (numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" "), table.take_warnings().join("\n"))
}

#[test]
fn missing_cells_are_nan_on_request_and_otherwise_errors_that_say_so() {
    for cell in ["", "\"\"", "NA", "n/a", "<NA>", "NULL", "None", "#N/A", "#NV", "missing", "?"] {
        for (text, numbers) in
            [(format!("x,y\n1,2\n3,{cell}\n"), "1 2 3 NaN"), (format!("{cell};2\n3;4\n"), "NaN 2 3 4")]
        {
            assert_eq!(read(&text, Some(Missing::Nan)), (numbers.into(), String::new()), "{text:?}");
            assert_says(&refusal(piped(text, &ReadOptions::default())), "--missing nan");
        }
    }
    let mut options = ReadOptions::default();
    options.missing = Some("nan".parse().unwrap());
    for row in ["3,four", "3", "#DIV/0!,4"] {
        assert_says(&refusal(piped(format!("x,y\n1,2\n{row}\n"), &options)), "line 3");
    }
}

#[test]
fn a_row_of_delimiters_is_reported_where_it_shifts_rows() {
    for (text, passed_over, as_nan, line) in [
        ("x,y\n1,2\n,\n3,4\n,\n", "1 2 3 4", "1 2 NaN NaN 3 4 NaN NaN", Some(3)),
        ("x\ty\n\t\n1\t2\n", "1 2", "NaN NaN 1 2", Some(2)),
        (";\n1;2\n", "1 2", "NaN NaN 1 2", Some(1)),
        ("w\n1\n\"\"\n2\n", "1 2", "1 NaN 2", Some(3)),
        ("x,y\n1,2\n,\n", "1 2", "1 2 NaN NaN", None),
        (",\nx,y\n1,2\n\n \n3,4\n", "1 2 3 4", "1 2 3 4", None),
    ] {
        assert_eq!(read(text, Some(Missing::Nan)), (as_nan.into(), String::new()));
        let (numbers, warning) = read(text, None);
        assert_eq!((&*numbers, warning.contains("--missing nan")), (passed_over, line.is_some()), "{text:?}");
        assert_says(&warning, &line.map_or(String::new(), |line| format!("line {line} has only delimiters")));
    }
}

#[test]
fn only_tables_that_would_pair_the_wrong_rows_are_refused() {
    // Each letter is a row, and each comma an empty one.
    let table = |rows: &str, more: usize| {
        let text: String = rows.chars().map(|row| if row == ',' { ",\n" } else { "1,2\n" }).collect();
        saved("1,2\n".repeat(more) + &text, &ReadOptions::default()).unwrap()
    };
    for (first, second, is_refused) in [
        ("a,bc", "abc,", true),
        ("a,bc", "ab,c", true),
        ("a,bc", "abcd", true),
        ("abc,", "abcd", true),
        ("a,bc", "a,bc", false),
        ("a,bc", "abc", false),
        ("abc,,", "abc", false),
    ] {
        for (more, counts) in [(0, true), (1200, true), (1200, false)] {
            let mut tables: [Table; 2] = [table(first, more), table(second, more)];
            assert_eq!(check_pairing(&tables).is_err(), is_refused && more == 0);
            tables.iter_mut().for_each(|table| _ = if counts { table.count_rows() } else { table.skip(u64::MAX) });
            let outcome = check_pairing(&tables).map_err(|error| error.to_string());
            assert_eq!(outcome.is_err_and(|message| message.contains("--missing nan")), is_refused, "{first} {second}");
        }
    }
    assert!(check_pairing(&[table(",a", 0), table("ab", 0)]).is_err());
    assert!(check_pairing(&[table("a,", 0), table("ab", 0)]).is_ok());
}

#[test]
fn a_damaged_row_is_no_comment() {
    for row in ["########,2,3", "###,###,###", "1,2,####", "1, 2, ####", "#ИМЯ?,2,3", "#Н/Д,2,3", "#SPILL!,2,3"] {
        for (above, line) in [("x,y,z\n1,2,3\n", "line 3"), ("", "line 1")] {
            assert_says(&refusal(piped(format!("{above}{row}\n4,5,6\n"), &ReadOptions::default())), line);
        }
    }
    assert_says(&refusal(piped("1\t2\n#####\t3\n", &ReadOptions::default())), "wider than its column");
    for text in ["1 2\n##### 3\n", "1\n#####\n2\n", "1,2\n#Error,3\n", "1;2\n##;3\n"] {
        let (numbers, warning) = read(text, None);
        assert_eq!(numbers, "1 2");
        assert_says(&warning, "line 2 was taken for a comment, but may be a damaged row");
    }
    assert_says(&read("1,2,3\n####,,6\n", None).1, "line 2 was taken for a comment");
    for comment in ["########", "#5,6", "# 5,6", "### part 2, left", "####,,", "#note,a"] {
        assert_eq!(read(&format!("{comment}\n1,2\n{comment}\n3,4\n"), None), ("1 2 3 4".into(), String::new()));
    }
}

#[test]
fn a_text_without_rows_is_reported() {
    for text in ["", "\n\n", "# nothing\n", "x,y\n"] {
        assert_says(&read(text, None).1, "there are no rows");
    }
}
