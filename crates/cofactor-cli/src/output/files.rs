//! A job's final outputs, as one process and a merge both write them.

use std::path::Path;

use super::sink::Sink;
use super::spec::ArrayHead;
use crate::counts::Counts;
use crate::error::Result;

/// Makes the main output of a job whose rows give a state to be combined or rearranged, rather than the file's bytes.
pub trait Reducer: Send {
    /// Takes the next bytes of the state. Where one call ends and the next begins means nothing.
    fn append(&mut self, bytes: &[u8]) -> Result<()>;

    /// Called after each part. A job that is not split is one part.
    fn end_part(&mut self) -> Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>, counts: &Counts, out: &mut Sink) -> Result<()>;
}

pub struct Files {
    /// Each with the header that waits for the number of rows, if any.
    sinks: Vec<(Sink, Option<ArrayHead>)>,
    reducer: Option<Box<dyn Reducer>>,
}

impl Files {
    /// Opens the outputs, the main one first, and leaves room for the headers given.
    pub fn create<'a>(
        outputs: impl Iterator<Item = (&'a Path, Option<ArrayHead>)>,
        reducer: Option<Box<dyn Reducer>>,
    ) -> Result<Self> {
        let open = |(path, head): (&Path, Option<ArrayHead>)| match head {
            Some(array) => Ok((Sink::create(path)?.reserve_start(array.bytes(0).len())?, head)),
            None => Ok((Sink::create(path)?, None)),
        };
        Ok(Self { sinks: outputs.map(open).collect::<Result<_>>()?, reducer })
    }

    pub fn append(&mut self, output: usize, bytes: &[u8]) -> Result<()> {
        match &mut self.reducer {
            Some(reducer) if output == 0 => reducer.append(bytes),
            _ => self.sinks[output].0.append(bytes),
        }
    }

    pub fn end_part(&mut self) -> Result<()> {
        self.reducer.as_mut().map_or(Ok(()), |reducer| reducer.end_part())
    }

    pub fn any_is_terminal(&self) -> bool {
        self.sinks.iter().any(|(sink, _)| sink.is_terminal())
    }

    /// The complete outputs, for `commit`.
    pub fn finish(mut self, counts: &Counts) -> Result<Vec<Sink>> {
        if let Some(reducer) = self.reducer {
            reducer.finish(counts, &mut self.sinks[0].0)?;
        }
        let complete = |(mut sink, head): (Sink, Option<ArrayHead>)| {
            head.map_or(Ok(()), |array| sink.fill_start(&array.bytes(counts.rows))).map(|()| sink)
        };
        self.sinks.into_iter().map(complete).collect()
    }
}
