//! STL in text: any number of solids, in any layout.

use super::soup::separate_triangles;
use crate::mesh::cursor::{Cursor, lowercase};
use crate::mesh::data::Mesh;
use crate::mesh::doubts::Doubts;
use crate::mesh::error::Parsed;
use crate::mesh::growth;
use crate::mesh::text::{is_binary, mentions};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Solid,
    Facet,
    Loop,
    Vertex,
    EndLoop,
    EndFacet,
    EndSolid,
}

/// Whether a file is shown to be text, whatever stray bytes it holds.
pub fn has_facet(start: &[u8]) -> bool {
    let mut file = Cursor::new(start);
    let begins_second_line = file.line("solid").is_ok() && file.accept("facet");
    begins_second_line || mentions(start, "endfacet")
}

struct Reader<'a> {
    file: Cursor<'a>,
    coordinates: Vec<f64>,
    doubts: Doubts,
}

pub fn read(bytes: &[u8]) -> Parsed<Mesh> {
    let mut reader = Reader { file: Cursor::new(bytes), coordinates: Vec::new(), doubts: Doubts::default() };
    reader.file.drop_padding();
    reader.expect(&[Keyword::Solid], r#""solid""#)?;
    loop {
        reader.skip_name();
        while reader.expect(&[Keyword::Facet, Keyword::EndSolid], r#""facet" or "endsolid""#)? == Keyword::Facet {
            reader.read_facet()?;
        }
        reader.file.rest_of_line();
        if reader.next(&[Keyword::Solid], r#""solid" or the end of the file"#)?.is_none() {
            return separate_triangles(reader.coordinates.into(), reader.doubts.notes().collect());
        }
    }
}

impl Reader<'_> {
    /// The name runs to the end of the line, unless the first facet is on that line too.
    fn skip_name(&mut self) {
        let mut after_line = self.file.clone();
        let mut line = after_line.rest_of_line();
        loop {
            let mut ahead = line.clone();
            if ahead.accept("facet") && ahead.accept("normal") && ahead.float::<f64>("a number").is_ok() {
                return self.file.seek(line.position());
            }
            if line.next_word().is_none() {
                return self.file = after_line;
            }
        }
    }

    fn read_facet(&mut self) -> Parsed<()> {
        // The normal is not used, so it may be missing or spelled in any way.
        if self.file.accept("normal") {
            let is_component = |word: &[u8]| !matches!(word[0].to_ascii_lowercase(), b'o' | b'l' | b'v' | b'e');
            (0..3).for_each(|_| _ = self.file.accept_if(is_component));
        }
        if self.expect(&[Keyword::Loop, Keyword::Vertex], r#""outer""#)? == Keyword::Loop {
            self.expect(&[Keyword::Vertex], r#""vertex""#)?;
        }
        for corner in 0..3 {
            if corner > 0 {
                self.expect(&[Keyword::Vertex], r#""vertex""#)?;
            }
            for _ in 0..3 {
                growth::push(&mut self.coordinates, self.file.float("a coordinate")?)?;
            }
        }
        if self.expect(&[Keyword::EndLoop, Keyword::EndFacet], r#""endloop""#)? == Keyword::EndLoop {
            self.expect(&[Keyword::EndFacet], r#""endfacet""#)?;
        }
        Ok(())
    }

    fn expect(&mut self, allowed: &[Keyword], expected: &str) -> Parsed<Keyword> {
        self.next(allowed, expected)?.ok_or_else(|| self.file.ended(expected))
    }

    /// The next keyword, after any lines that hold no geometry.
    fn next(&mut self, allowed: &[Keyword], expected: &str) -> Parsed<Option<Keyword>> {
        while let Some(word) = self.file.next_word() {
            match self.keyword(word) {
                Some(keyword) if allowed.contains(&keyword) => return Ok(Some(keyword)),
                None if self.pass_over(word) => {}
                _ => return Err(self.file.unexpected(expected, word)),
            }
        }
        Ok(None)
    }

    /// The keyword that `word` is or begins.
    fn keyword(&mut self, word: &[u8]) -> Option<Keyword> {
        Some(match word {
            b"solid" => Keyword::Solid,
            b"facet" => Keyword::Facet,
            b"outer" if self.file.accept("loop") => Keyword::Loop,
            b"loop" | b"outerloop" => Keyword::Loop,
            b"vertex" => Keyword::Vertex,
            b"endloop" => Keyword::EndLoop,
            b"endfacet" => Keyword::EndFacet,
            b"endsolid" => Keyword::EndSolid,
            b"end" if self.file.accept("loop") => Keyword::EndLoop,
            b"end" if self.file.accept("facet") => Keyword::EndFacet,
            b"end" if self.file.accept("solid") => Keyword::EndSolid,
            _ if word.iter().any(u8::is_ascii_uppercase) => return self.keyword(&lowercase(word)),
            _ => return None,
        })
    }

    /// Passes over the line that `word` begins, unless it may be a damaged part of a facet.
    fn pass_over(&mut self, word: &[u8]) -> bool {
        let mut ahead = self.file.clone();
        let rest = ahead.rest_of_line().rest();
        if matches!(word, [b'#' | b';', ..] | [b'/', b'/', ..]) {
            self.file = ahead;
            return true;
        }
        let is_geometry = |part| is_binary(part) || ["vertex", "facet", "loop"].iter().any(|key| mentions(part, key));
        let is_cut = ahead.rest().is_empty() && rest.is_empty() && b"solid".starts_with(&lowercase(word));
        let is_stray = !is_cut
            && !matches!(word[0], b'0'..=b'9' | b'+' | b'-' | b'.')
            && ![word, rest].into_iter().any(is_geometry);
        if is_stray {
            self.doubts.add(&self.file, "a line that is no part of a facet is passed over");
            self.file = ahead;
        }
        is_stray
    }
}
