//! Programs, erases and status writes: what stops them, and how they begin, pause and end.

use std::ops::Range;

use c2xx_sim::part::Context;
use c2xx_sim::{Cycles, Limit, Problem};

use super::command::{Command, PAGE};
use super::instruction::Instruction;
use super::job::{Area, Job, SUSPEND_TIME};
use super::{JOB_DONE, W25q, WP, ignore, security_register};
use crate::Busy;
use crate::library::page::PageBuffer;

impl W25q {
    pub(super) fn write(&mut self, cx: &mut Context<'_>, command: &Command, volatile: bool) {
        let job = self.job_for(command);
        let volatile = volatile && matches!(job, Job::Status(_));
        if !volatile && !self.check_write_enabled(cx, command) {
            return;
        }
        if matches!(&self.state.suspended, Some((paused, _)) if !paused.makes_way_for(&job)) {
            return ignore(cx, Problem::Protocol, command, "a suspended write must end first");
        }
        if self.is_protected(cx, &job) {
            self.state.write_enabled = false;
            return ignore(cx, Problem::Caution, command, "its target is protected");
        }
        if let Some((Area::Array, addresses)) = job.reach() {
            self.check_clear_of_suspended(cx, command, addresses);
        }
        match &job {
            Job::Status(status) if volatile => return self.status = *status,
            Job::Status(_) | Job::Suspend => {}
            Job::Erase(..) => self.erases += 1,
            Job::Program(area, buffer) => {
                self.programs += 1;
                self.check_program(cx, command, *area, buffer);
            }
        }
        self.begin_job(cx, job, None);
    }

    pub(super) fn check_write_enabled(&self, cx: &mut Context<'_>, command: &Command) -> bool {
        if !self.state.write_enabled {
            ignore(cx, Problem::Protocol, command, "write enable must come first");
        }
        self.state.write_enabled
    }

    pub(super) fn check_clear_of_suspended(
        &self,
        cx: &mut Context<'_>,
        command: &Command,
        addresses: Range<u32>,
    ) {
        let suspended = self.state.suspended.as_ref().and_then(|(job, _)| job.reach());
        if suspended.is_some_and(|(_, reach)| overlap(reach, addresses)) {
            cx.report(Problem::Caution, format_args!("{command} meets a suspended write"));
        }
    }

    /// A driver cannot know that a job has just ended, so it is no fault if there is none.
    pub(super) fn suspend(&mut self, cx: &mut Context<'_>) {
        let may_suspend = self.state.suspended.is_none() && self.state.busy.is_active(cx);
        let Some(job) = self.state.job.take_if(|job| may_suspend && job.can_be_suspended()) else {
            return;
        };
        if let Some(resumed) = self.state.resumed_at {
            cx.check("resume to suspend (tSUS)", cx.since(resumed), Limit::AtLeast(SUSPEND_TIME));
        }
        job.apply(cx, self.state.busy, &mut self.memory);
        self.state.suspended = Some((job, self.state.job_ends_at - cx.now()));
        self.begin_job(cx, Job::Suspend, None);
    }

    pub(super) fn resume(&mut self, cx: &mut Context<'_>) {
        if let Some((job, time_left)) = self.state.suspended.take() {
            self.state.resumed_at = Some(cx.now());
            self.begin_job(cx, job, Some(time_left));
        }
    }

    /// Ends the job, done or not.
    pub(super) fn end_job(&mut self, cx: &Context<'_>) {
        let (Some(job), busy) = (self.state.job.take(), self.state.busy) else { return };
        match job {
            Job::Status(status) if !busy.is_active(cx) => {
                (self.status, self.stored_status) = (status, status.after_power_cycle());
            }
            Job::Program(Area::Security, _) | Job::Erase(Area::Security, _) => {
                job.apply(cx, busy, &mut self.security);
            }
            _ => job.apply(cx, busy, &mut self.memory),
        }
        self.state.write_enabled = false;
    }

    fn begin_job(&mut self, cx: &mut Context<'_>, job: Job, time_left: Option<Cycles>) {
        let (work, times) = job.timing();
        let time = time_left.unwrap_or(cx.cycles(times[usize::from(self.slowest)]));
        (self.state.job, self.state.busy) = (Some(job), Busy::start(cx, work, time));
        self.state.job_ends_at = cx.now() + time;
        cx.set_alarm(JOB_DONE, time);
    }

    fn job_for(&self, command: &Command) -> Job {
        let around = |length| command.address / length * length;
        match (command.instruction, &command.data) {
            (Instruction::WriteStatus(first), Some(data)) => {
                let bytes: Vec<_> = data.bytes().into_iter().map(|(_, byte)| byte).collect();
                Job::Status(self.status.written(first, &bytes))
            }
            (Instruction::ProgramSecurity, Some(data)) => {
                Job::Program(Area::Security, data.clone())
            }
            (_, Some(data)) => Job::Program(Area::Array, data.clone()),
            (Instruction::EraseSecurity, _) => {
                Job::Erase(Area::Security, around(PAGE)..around(PAGE) + PAGE)
            }
            (Instruction::Erase(kibibytes), _) => {
                let length = kibibytes * 1024;
                Job::Erase(Area::Array, around(length)..around(length) + length)
            }
            _ => Job::Erase(Area::Array, 0..self.size),
        }
    }

    fn is_protected(&self, cx: &Context<'_>, job: &Job) -> bool {
        match job.reach() {
            None => self.status.is_locked(!cx.is_high(WP)),
            Some((Area::Security, reach)) => {
                security_register(reach.start).is_none_or(|it| self.status.locks_security(it))
            }
            Some((_, reach)) if self.status.uses_locks() => self.state.locks.cover_any(reach),
            Some((_, reach)) => overlap(reach, self.status.protected(self.size)),
        }
    }

    fn check_program(
        &self,
        cx: &mut Context<'_>,
        command: &Command,
        area: Area,
        buffer: &PageBuffer,
    ) {
        if buffer.has_wrapped() {
            cx.report(Problem::Caution, format_args!("{command} wraps to the start of its page"));
        }
        let cells = if area == Area::Security { &self.security } else { &self.memory };
        // FFh is how a driver skips a byte.
        let needs_erase = |&(at, byte): &(u64, u8)| byte != 0xFF && byte & !cells.byte(at) != 0;
        if buffer.bytes().iter().any(needs_erase) {
            cx.report(Problem::Caution, format_args!("{command} cannot set bits; erase first"));
        }
    }
}

fn overlap(one: Range<u32>, other: Range<u32>) -> bool {
    one.start.max(other.start) < one.end.min(other.end)
}
