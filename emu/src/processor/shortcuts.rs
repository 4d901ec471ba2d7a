//! What [`Step`](super::step) has worked out once, so that a [sprint](super::sprint) need not.

use std::ops::RangeInclusive;

use c2xx_isa::Form;

use super::datapath::AccessKind;
use super::kind::Kind;
use super::timing::{Class, Cost, Work};
use crate::memory_map::{CellIndex, PAGE_WORDS, Place, zeroed};

const PAGES: usize = 0x1_0000 / PAGE_WORDS as usize;

/// Pages of plain memory: nothing but the access itself happens there. Each has the cell that
/// address 0 would have if the page reached that far.
type PageTable = [Option<(CellIndex, Place)>; PAGES];

/// An instruction that has been fetched: its two words, its place and its [`Kind`]. They are bare
/// numbers so that the table starts as zeroed memory, which costs nothing until it is touched.
type Fetched = [u16; 4];

/// Starts empty, and forgets whatever a change to memory makes untrue.
pub(crate) struct Shortcuts {
    /// Both words of each lie in pages that `program` has.
    fetched: Box<[Fetched; 0x1_0000]>,
    program: PageTable,
    readable: PageTable,
    writable: PageTable,
    /// By class, and the places of source, code and operand.
    costs: [[[[Cost; Place::COUNT]; Place::COUNT]; Place::COUNT]; Class::COUNT],
}

impl Shortcuts {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self {
            fetched: zeroed([0; 4]),
            program: [None; _],
            readable: [None; _],
            writable: [None; _],
            costs: [[[[Cost::UNKNOWN; _]; _]; _]; _],
        })
    }

    #[inline(always)]
    pub(super) fn kind(&self, address: u16) -> Kind {
        Kind(self.fetched[address as usize][3] as u8)
    }

    pub(super) fn words(&self, address: u16) -> Option<[u16; 2]> {
        (self.kind(address).0 != 0).then(|| self.instruction(address).0)
    }

    /// The words of the instruction at `address`, and its place as [`Self::cost`] takes it.
    #[inline(always)]
    pub(super) fn instruction(&self, address: u16) -> ([u16; 2], usize) {
        let [first, second, place, _] = &self.fetched[address as usize];
        ([*first, *second], *place as usize % Place::COUNT)
    }

    #[inline(always)]
    pub(super) fn locate(&self, access: AccessKind, address: u16) -> Option<(CellIndex, Place)> {
        let table = match access {
            AccessKind::ReadProgram => &self.program,
            AccessKind::ReadData => &self.readable,
            AccessKind::WriteData => &self.writable,
            AccessKind::WriteProgram | AccessKind::ReadPort | AccessKind::WritePort => return None,
        };
        let (origin, place) = table[usize::from(address / PAGE_WORDS)]?;
        Some((origin.offset(address), place))
    }

    /// How many words from `address` on, upward if `step` is 1 and downward if it is -1, lie in a
    /// row in one place. It looks no further than `wanted`.
    pub(super) fn extent(&self, access: AccessKind, address: u16, step: i16, wanted: u16) -> u16 {
        let Some((first, place)) = self.locate(access, address) else { return 0 };
        let within = address % PAGE_WORDS;
        let mut extent = if step > 0 { PAGE_WORDS - within } else { within + 1 };
        while extent < wanted.min(i16::MAX as u16) {
            let distance = extent as i16 * step;
            if self.locate(access, address.wrapping_add_signed(distance))
                != Some((first.step(distance), place))
            {
                break;
            }
            extent += PAGE_WORDS;
        }
        extent.min(wanted)
    }

    #[inline(always)]
    pub(super) fn cost(&self, code: usize, work: Work) -> &Cost {
        &self.costs[work.class as usize][work.source as usize][code][work.operand as usize]
    }

    pub(super) fn cost_mut(&mut self, code: Place, work: Work) -> &mut Cost {
        &mut self.costs[work.class as usize][work.source as usize][code as usize]
            [work.operand as usize]
    }

    pub(super) fn learn_instruction(
        &mut self,
        address: u16,
        form: Form,
        words: [u16; 2],
        code: Place,
    ) {
        let kind = Kind::of(form, words[0]);
        self.fetched[usize::from(address)] = [words[0], words[1], code as u16, kind.0.into()];
    }

    /// `cell` is at `address`, and the rest of its page lies around it.
    pub(super) fn learn_page(
        &mut self,
        access: AccessKind,
        address: u16,
        cell: CellIndex,
        place: Place,
    ) {
        let table = match access {
            AccessKind::ReadProgram => &mut self.program,
            AccessKind::ReadData => &mut self.readable,
            AccessKind::WriteData => &mut self.writable,
            AccessKind::WriteProgram | AccessKind::ReadPort | AccessKind::WritePort => return,
        };
        table[usize::from(address / PAGE_WORDS)] = Some((cell.back(address), place));
    }

    pub(crate) fn forget_instruction(&mut self, address: u16) {
        self.fetched[usize::from(address)] = [0; 4];
    }

    pub(super) fn forget_program(&mut self, addresses: RangeInclusive<u16>) {
        for start in addresses.step_by(PAGE_WORDS.into()) {
            if self.program[usize::from(start / PAGE_WORDS)].take().is_some() {
                self.fetched[usize::from(start)..][..PAGE_WORDS.into()].fill([0; 4]);
                self.forget_instruction(start.wrapping_sub(1));
            }
        }
    }

    pub(super) fn forget_data(&mut self, addresses: RangeInclusive<u16>) {
        let pages =
            usize::from(addresses.start() / PAGE_WORDS)..=usize::from(addresses.end() / PAGE_WORDS);
        self.readable[pages.clone()].fill(None);
        self.writable[pages].fill(None);
    }

    pub(super) fn forget_writable(&mut self) {
        self.writable.fill(None);
    }

    pub(super) fn forget_costs(&mut self) {
        self.costs.as_flattened_mut().as_flattened_mut().as_flattened_mut().fill(Cost::UNKNOWN);
    }
}
