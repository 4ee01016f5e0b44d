//! Builds the call trace of a failed run from the frames that it left.

use super::state::Vm;
use crate::error::TraceEntry;
use crate::memory::Chunk;
use bytecode_spec::{Site, SiteId};
use std::collections::VecDeque;

const INNERMOST: usize = 10;
const OUTERMOST: usize = 5;
/// Bounds the work on one frame's inlined calls, which a file could make exponential.
const MAX_INLINED: usize = 4096;

impl Vm<'_> {
    /// The calls in progress, shortened in the middle. The innermost entry in the user's code is
    /// always kept.
    pub fn trace(&self) -> Vec<TraceEntry> {
        // A call is the instruction before its return address.
        let callers = self.memory.stack().callers();
        let calls = callers.map(|caller| caller.address.origin().address().wrapping_sub(1));
        let mut trace: Vec<TraceEntry> = Vec::new();
        let mut outermost: VecDeque<(&Chunk, SiteId)> = VecDeque::new();
        let (mut found_user, mut work) = (false, Vec::new());
        for (chunk, note) in [self.memory.pc.address()]
            .into_iter()
            .chain(calls)
            .filter_map(|address| self.memory.note(address))
        {
            work.clear();
            work.push(note.site);
            for _ in 0..MAX_INLINED {
                let Some(site) = work.pop() else { break };
                let file = match chunk.places[site] {
                    Site::At { file, .. } => file,
                    Site::Inlined { inner, call } => {
                        work.extend([call, inner]);
                        continue;
                    }
                };
                let is_first_user = !found_user && !chunk.places[file].bundled;
                found_user |= is_first_user;
                outermost.push_back((chunk, site));
                if trace.len() < INNERMOST || is_first_user {
                    trace.extend(outermost.drain(..).filter_map(entry));
                } else if let Some(last) = trace.last_mut().filter(|_| outermost.len() > OUTERMOST)
                {
                    outermost.pop_front();
                    last.omitted_after += 1;
                }
            }
        }
        trace.extend(outermost.into_iter().filter_map(entry));
        trace
    }
}

fn entry((chunk, site): (&Chunk, SiteId)) -> Option<TraceEntry> {
    let places = &chunk.places;
    let Site::At {
        file,
        line,
        column,
        function,
    } = places[site]
    else {
        return None;
    };
    Some(TraceEntry {
        function: places[function].to_owned(),
        file: places[places[file].name].to_owned(),
        line,
        column,
        bundled: places[file].bundled,
        omitted_after: 0,
    })
}
