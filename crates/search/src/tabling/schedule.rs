//! Which work is to be done next, in which stage, and when a table is complete. It sees no terms.
//!
//! Invariant: each consumer is given each answer of its table once, unless its owner is complete.

use std::collections::VecDeque;
use std::mem::take;
use std::ops::Range;

use crate::program::{NONE, push};

pub type TableId = u32;
pub type AnswerId = u32;
pub type ConsumerId = u32;

/// The table of the query itself. It has no call, and its answers are not kept.
pub const QUERY: TableId = 0;

/// What one stage may spend on [growing](Table::growths) calls.
const GROWTH_ALLOWANCE: u32 = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unopened,
    Open,
    Complete,
}

struct Table {
    state: State,
    answers: Vec<AnswerId>,
    /// How many of them are from earlier stages.
    published: u32,
    consumers: Vec<ConsumerId>,
    /// The consumer for which it was opened. That one need not wait for the next stage.
    opener: ConsumerId,
    /// How many jobs and consumers may still find it answers.
    pending: u32,
    /// The size of its call and, once it is open, of the largest call that led to it.
    size: u64,
    /// How many of those calls were larger than all before them. In an endless chain of calls,
    /// endlessly many are.
    growths: u32,
}

/// The rest of a search for the answers of `owner`, which waits for those of `table`.
struct Consumer {
    owner: TableId,
    table: TableId,
    consumed: u32,
    is_scheduled: bool,
}

#[derive(Clone, Copy)]
enum Task {
    /// Opens the consumer's table, if no other has.
    Open(ConsumerId),
    Resume(ConsumerId),
}

/// Must be [finished](Schedule::finish) when it is done.
pub enum Work {
    /// Resolve the table's call with each assumption and clause.
    Generate(TableId),
    /// Go on with the consumer for each answer at these positions of its table.
    Consume { consumer: ConsumerId, owner: TableId, table: TableId, answers: Range<u32> },
}

pub struct Schedule {
    tables: Vec<Table>,
    consumers: Vec<Consumer>,
    /// The next task is the last, so that the order is nearly that of depth-first search.
    agenda: Vec<Task>,
    /// Tasks that are yet to join the agenda, in the order in which they are to be done.
    spawned: Vec<Task>,
    /// The tables that have answers of this stage.
    grown: Vec<TableId>,
    /// Consumers whose tables wait for a stage with some allowance left.
    postponed: VecDeque<ConsumerId>,
    allowance: u32,
}

impl Schedule {
    /// The work of [`QUERY`]'s own goal is under way.
    pub fn new() -> Self {
        let (tables, consumers, agenda, spawned, grown, postponed) = Default::default();
        let allowance = GROWTH_ALLOWANCE;
        let mut schedule =
            Schedule { tables, consumers, agenda, spawned, grown, postponed, allowance };
        schedule.add_table(0);
        (schedule.tables[0].state, schedule.tables[0].pending) = (State::Open, 1);
        schedule
    }

    /// Tables are numbered in the order in which they are added.
    pub fn add_table(&mut self, size: u64) {
        self.tables.push(Table {
            state: State::Unopened,
            answers: Vec::new(),
            published: 0,
            consumers: Vec::new(),
            opener: NONE,
            pending: 0,
            size,
            growths: 0,
        });
    }

    #[inline]
    pub fn is_complete(&self, table: TableId) -> bool {
        self.tables[table as usize].state == State::Complete
    }

    #[inline]
    pub fn answers(&self, table: TableId) -> &[AnswerId] {
        &self.tables[table as usize].answers
    }

    /// Consumers are numbered in the order in which they are added.
    pub fn add_consumer(&mut self, owner: TableId, table: TableId) {
        let consumer = Consumer { owner, table, consumed: 0, is_scheduled: false };
        let consumer = push(&mut self.consumers, consumer);
        self.tables[owner as usize].pending += 1;
        let table = &mut self.tables[table as usize];
        if table.state != State::Complete {
            table.consumers.push(consumer);
        }
        match table.state {
            State::Unopened => self.spawned.push(Task::Open(consumer)),
            State::Open if table.published == 0 => {}
            _ => self.wake(consumer),
        }
    }

    pub fn add_answer(&mut self, id: TableId, answer: AnswerId) {
        let table = &mut self.tables[id as usize];
        if table.answers.len() == table.published as usize {
            self.grown.push(id);
        }
        table.answers.push(answer);
        let opener = table.opener;
        self.wake(opener);
    }

    /// Says that the table will get no more answers. What is left of its work is dropped.
    pub fn complete(&mut self, table: TableId) {
        self.tables[table as usize].state = State::Complete;
        take(&mut self.tables[table as usize].consumers).into_iter().for_each(|it| self.wake(it));
    }

    /// Ends one piece of the work for `owner`.
    pub fn finish(&mut self, owner: TableId) {
        let table = &mut self.tables[owner as usize];
        table.pending -= 1;
        if table.pending == 0 && table.state == State::Open {
            self.complete(owner);
        }
    }

    fn wake(&mut self, consumer: ConsumerId) {
        if !std::mem::replace(&mut self.consumers[consumer as usize].is_scheduled, true) {
            self.spawned.push(Task::Resume(consumer));
        }
    }

    /// Whether [`next_work`](Self::next_work) may have some.
    pub fn has_tasks(&self) -> bool {
        !self.agenda.is_empty()
            || !self.spawned.is_empty()
            || self.allowance > 0 && !self.postponed.is_empty()
    }

    /// `None` if this stage has no more, apart from what is under way.
    pub fn next_work(&mut self) -> Option<Work> {
        while self.has_tasks() && !self.is_complete(QUERY) {
            self.agenda.extend(self.spawned.drain(..).rev());
            let work = match self.agenda.pop() {
                Some(Task::Open(consumer)) => self.open(consumer),
                Some(Task::Resume(consumer)) => self.resume(consumer),
                None => self.postponed.pop_front().and_then(|consumer| self.open(consumer)),
            };
            if work.is_some() {
                return work;
            }
        }
        None
    }

    fn open(&mut self, consumer: ConsumerId) -> Option<Work> {
        let Consumer { owner, table: id, .. } = self.consumers[consumer as usize];
        let Table { state, size, mut growths, .. } = self.tables[owner as usize];
        let table = &mut self.tables[id as usize];
        if table.state != State::Unopened || state == State::Complete {
            return None;
        }
        if table.size > size {
            if self.allowance == 0 {
                self.postponed.push_back(consumer);
                return None;
            }
            growths += 1;
            self.allowance = self.allowance.saturating_sub(growths);
        }
        (table.state, table.opener, table.pending) = (State::Open, consumer, 1);
        (table.size, table.growths) = (table.size.max(size), growths);
        Some(Work::Generate(id))
    }

    fn resume(&mut self, id: ConsumerId) -> Option<Work> {
        let consumer = &mut self.consumers[id as usize];
        let (owner, table) = (consumer.owner, &self.tables[consumer.table as usize]);
        consumer.is_scheduled = false;
        if self.tables[owner as usize].state == State::Complete {
            return None;
        }
        let is_last = table.state == State::Complete;
        let end = match is_last || table.opener == id {
            true => table.answers.len() as u32,
            false => table.published,
        };
        let answers = std::mem::replace(&mut consumer.consumed, end)..end;
        let table = consumer.table;
        // A consumer's last job takes over its count.
        self.tables[owner as usize].pending += u32::from(!is_last);
        if answers.is_empty() {
            self.finish(owner);
            return None;
        }
        Some(Work::Consume { consumer: id, owner, table, answers })
    }

    /// Lets every consumer have the answers so far. False if that leaves nothing to do.
    pub fn next_stage(&mut self) -> bool {
        self.allowance = GROWTH_ALLOWANCE;
        for id in take(&mut self.grown) {
            let table = &mut self.tables[id as usize];
            table.published = table.answers.len() as u32;
            let (published, mut consumers) = (table.published, take(&mut table.consumers));
            consumers.retain(|&it| !self.is_complete(self.consumers[it as usize].owner));
            for &consumer in &consumers {
                if self.consumers[consumer as usize].consumed < published {
                    self.wake(consumer);
                }
            }
            self.tables[id as usize].consumers = consumers;
        }
        self.has_tasks()
    }

    /// The lists of each table are counted at their least size.
    pub fn footprint(&self) -> usize {
        self.tables.len() * (size_of::<Table>() + 32)
            + self.consumers.len() * (size_of::<Consumer>() + size_of::<Task>() + 8)
    }
}
