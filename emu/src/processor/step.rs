//! The thorough way to run an instruction: it can reach anything, and leaves
//! [shortcuts](super::shortcuts) behind for the next time.

use c2xx_isa::Form;
use c2xx_pac::{Cycles, Pin, Register, Space};
use c2xx_sim::internal::Payload;
use c2xx_sim::part::BusCycle;

use super::datapath::{AccessKind, Attempt, Datapath, Deferred, Effect};
use super::execute::execute;
use super::timing::Work;
use super::{Horizon, Phase, Processor};
use crate::memory_map::{CellIndex, PAGE_WORDS, Place, Responder};
use crate::node::{Node, Route, World};

pub(super) struct Step<'a> {
    processor: &'a mut Processor,
    world: &'a mut World,
    code: Place,
    /// `None` once the instruction has had its time.
    horizon: Option<Horizon>,
    needs_bus: bool,
    bio_was_low: bool,
    effect: Option<Effect>,
    shields: bool,
    /// Whether the rest of the simulation may have noticed.
    is_seen: bool,
}

impl<'a> Step<'a> {
    /// Starts the instruction at PC, and finishes it if that falls within `horizon`.
    /// Returns whether the rest of the simulation may have noticed.
    pub(super) fn begin(
        processor: &'a mut Processor,
        world: &'a mut World,
        horizon: Horizon,
    ) -> bool {
        let mut step = Self::new(processor, world, Some(horizon), false);
        if step.processor.core.pass == 0 {
            step.fetch();
        }
        step.run()
    }

    /// Runs the instruction at PC again, now that it has had its time.
    pub(super) fn finish(
        processor: &'a mut Processor,
        world: &'a mut World,
        bio_was_low: bool,
    ) -> bool {
        Self::new(processor, world, None, bio_was_low).run()
    }

    #[inline]
    fn new(
        processor: &'a mut Processor,
        world: &'a mut World,
        horizon: Option<Horizon>,
        bio_was_low: bool,
    ) -> Self {
        let code = processor.place_of_code(&world.chips[processor.chip.index()]);
        let needs_bus = code.is_external() && processor.core.pass == 0;
        Self {
            processor,
            world,
            code,
            horizon,
            needs_bus,
            bio_was_low,
            effect: None,
            shields: false,
            is_seen: false,
        }
    }

    fn node(&mut self) -> &mut Node {
        &mut self.world.chips[self.processor.chip.index()]
    }

    fn fetch(&mut self) {
        let pc = self.processor.core.registers.pc;
        if let Some(words) = self.processor.shortcuts.words(pc) {
            self.processor.core.words = words;
        } else {
            let (first, mut is_plain) = self.fetch_word(pc);
            self.processor.core.words = [first, 0];
            let Some(form) = Form::of(first) else { return };
            if form.words() == 2 {
                let (second, is_also_plain) = self.fetch_word(pc.wrapping_add(1));
                (self.processor.core.words[1], is_plain) = (second, is_plain && is_also_plain);
            }
            if is_plain && !self.processor.debugger.stops_at(pc) {
                self.processor.shortcuts.learn_instruction(
                    pc,
                    form,
                    self.processor.core.words,
                    self.code,
                );
            }
            if form == Form::Norm {
                self.processor.check_norm(self.world);
            }
        }
        let is_long = |word| Form::of(word).is_some_and(|form| form.words() == 2);
        if std::mem::take(&mut self.processor.greg_lags) && is_long(self.processor.core.words[0]) {
            self.processor.follow_memory(&mut self.world.chips[self.processor.chip.index()]);
        }
    }

    /// Also says whether the word will stay the same until the shortcuts hear otherwise.
    fn fetch_word(&mut self, address: u16) -> (u16, bool) {
        let known = self.short_route(AccessKind::ReadProgram, address);
        let (route, _) = known.unwrap_or_else(|| self.find_route(AccessKind::ReadProgram, address));
        let (Responder::Ram(cell) | Responder::Rom(cell)) = route.target else {
            self.select(route);
            return (self.read_unwatched(route), false);
        };
        let memory = &mut self.world.chips[self.processor.chip.index()].memory;
        if !memory.page_holds_code(cell) {
            self.processor.shortcuts.forget_writable();
        }
        memory.mark_code(cell);
        (
            memory.get(cell),
            self.processor.shortcuts.locate(AccessKind::ReadProgram, address).is_some(),
        )
    }

    fn run(&mut self) -> bool {
        let (mut registers, word) = (self.processor.core.registers, self.processor.core.words[0]);
        let pc = registers.pc;
        let Some(form) = Form::of(word) else {
            self.processor.crash(self.world);
            return true;
        };
        let Ok(next) = execute(&mut registers, self, form, word, pc) else {
            let Self { needs_bus, bio_was_low, .. } = *self;
            self.processor.phase = Phase::Executing { needs_bus, bio_was_low };
            return self.is_seen;
        };

        let (processor, world) = (&mut *self.processor, &mut *self.world);
        let goes_on = form.is_repeatable() && registers.count_down();
        processor.core.registers = registers;
        processor.phase = Phase::Boundary;
        if goes_on {
            processor.core.pass = processor.core.pass.wrapping_add(1);
        } else {
            // What cannot be repeated runs once, and uses up the count.
            if !matches!(form, Form::Rpt | Form::RptShort) {
                processor.core.registers.rptc = 0;
            }
            processor.core.finish(next, self.shields);
            processor.debugger.charge(pc, Cycles::ZERO, true);
        }
        self.effect.is_some_and(|effect| processor.take_effect(effect, world)) || self.is_seen
    }

    #[inline]
    fn route(&self, target: Responder, cycle: BusCycle) -> Route {
        Route { chip: self.processor.chip, target, cycle }
    }

    /// The route to a word that the shortcuts know.
    #[inline]
    fn short_route(&self, access: AccessKind, address: u16) -> Option<(Route, Place)> {
        let (cell, place) = self.processor.shortcuts.locate(access, address)?;
        Some((self.route(Responder::Ram(cell), access.at(address)), place))
    }

    /// The route to any word but a register. It leaves a shortcut behind if it can.
    fn find_route(&mut self, access: AccessKind, address: u16) -> (Route, Place) {
        let (node, cycle) = (&self.world.chips[self.processor.chip.index()], access.at(address));
        let (target, place) = node.locate_in(&self.processor.layout, cycle);
        if let Some(cell) = plain_cell(target, cycle)
            && access.has_shortcuts()
            && self.is_plain_page(cycle, cell, place)
        {
            self.processor.shortcuts.learn_page(access, address, cell, place);
        }
        (self.route(target, cycle), place)
    }

    /// Whether the page around `cycle`, which reaches `cell`, is one page of cells that nobody watches.
    fn is_plain_page(&self, cycle: BusCycle, cell: CellIndex, place: Place) -> bool {
        let node = &self.world.chips[self.processor.chip.index()];
        let offset = cycle.address % PAGE_WORDS;
        let (first_address, first_cell) = (cycle.address - offset, cell.back(offset));
        let holds_code = |cell| node.memory.page_holds_code(cell);
        !(cycle.is_write
            && (holds_code(first_cell) || holds_code(first_cell.offset(PAGE_WORDS - 1))))
            && (0..PAGE_WORDS).all(|offset| {
                let mut cycle = cycle;
                cycle.address = first_address + offset;
                let (target, found) = node.locate_in(&self.processor.layout, cycle);
                (plain_cell(target, cycle), found) == (Some(first_cell.offset(offset)), place)
                    && !self.processor.debugger.watches(cycle)
            })
    }

    fn select(&mut self, route: Route) {
        let Responder::Part(..) = route.target else { return };
        route.select(self.world);
        self.is_seen = true;
        let (node, circuit) = self.world.chip(self.processor.chip);
        self.horizon
            .iter_mut()
            .for_each(|horizon| horizon.ready_until = node.chip.ready_until(circuit));
    }

    fn read_unwatched(&mut self, route: Route) -> u16 {
        if let Responder::Ram(cell) | Responder::Rom(cell) = route.target {
            return self.node().memory.get(cell);
        }
        self.is_seen |= matches!(route.target, Responder::Part(..));
        self.processor.warn_once(self.world, route);
        route.traced_read(self.world).value
    }
}

fn plain_cell(target: Responder, cycle: BusCycle) -> Option<CellIndex> {
    match target {
        Responder::Ram(cell) => Some(cell),
        Responder::Rom(cell) if !cycle.is_write => Some(cell),
        _ => None,
    }
}

impl Datapath for Step<'_> {
    type Cell = Route;

    fn second_word(&self) -> u16 {
        self.processor.core.words[1]
    }

    fn pass(&self) -> u16 {
        self.processor.core.pass
    }

    fn locate(&mut self, access: AccessKind, address: u16) -> Attempt<(Route, Place)> {
        if let Some((route, place)) = self.short_route(access, address) {
            self.needs_bus |= place.is_external();
            return Ok((route, place));
        }
        let (node, cycle) = (&self.world.chips[self.processor.chip.index()], access.at(address));
        if let Some(register) = node.register(cycle) {
            self.needs_bus |= node.chip.variant.registers_need_ready && cycle.space == Space::Io;
            return Ok((self.route(Responder::Register(register), cycle), Place::Fixed));
        }
        let (route, place) = self.find_route(access, address);
        self.needs_bus |= place.is_external();
        if self.horizon.is_some() {
            self.select(route);
        }
        Ok((route, place))
    }

    fn bio_is_low(&mut self) -> Attempt<bool> {
        if self.horizon.is_some() {
            let chip = self.processor.chip;
            let (node, circuit) = self.world.chip(chip);
            let low = !circuit.read_input(node.chip.pinout[Pin::Bio]);
            circuit.trace.poll(circuit.now, Payload::Bio { chip, low, count: 1 });
            self.bio_was_low = low;
        }
        Ok(self.bio_was_low)
    }

    fn announce(&mut self, effect: Effect) -> Attempt {
        self.effect = Some(effect);
        Ok(())
    }

    fn spend(&mut self, work: Work) -> Attempt {
        let Some(horizon) = self.horizon else { return Ok(()) };
        let cycles = self.processor.cost(self.code, work);
        let has_passed =
            self.processor.spend(cycles, self.needs_bus, horizon, &mut self.world.circuit);
        if has_passed { Ok(()) } else { Err(Deferred) }
    }

    fn read(&mut self, route: Route) -> u16 {
        let word = self.read_unwatched(route);
        self.processor.debugger.note_access(route.cycle, word, self.processor.core.registers.pc);
        word
    }

    fn write(&mut self, route: Route, word: u16) {
        let Route { target, cycle, .. } = route;
        self.processor.debugger.note_access(cycle, word, self.processor.core.registers.pc);
        if let Responder::Ram(cell) = target {
            return self.node().memory.set(cell, word);
        }
        route.traced_write(self.world, word);
        self.processor.warn_once(self.world, route);
        self.processor.greg_lags |= target == Responder::Register(Register::Greg);
        // These act through events, if at all, and firmware writes them for every sample.
        let is_quiet = matches!(
            target,
            Responder::Register(Register::Sdtr | Register::Adtr | Register::Ifr | Register::Imr)
        );
        self.is_seen |= !is_quiet;
    }

    fn shield_next(&mut self) {
        self.shields = true;
    }
}

impl Processor {
    /// Returns whether the rest of the simulation may have noticed.
    fn take_effect(&mut self, effect: Effect, world: &mut World) -> bool {
        let (node, circuit) = world.chip(self.chip);
        let has_moved_xf = self.publish(node, circuit);
        match effect {
            Effect::Control => has_moved_xf,
            Effect::Idle => {
                node.chip.enter_idle(circuit);
                self.phase = Phase::Idle;
                true
            }
            Effect::SoftwareInterrupt(vector) => {
                node.chip.booting &= vector != 0;
                node.chip.pulse_iack(circuit)
            }
        }
    }
}
