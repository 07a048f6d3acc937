//! An owned message of any protocol, edited in the encoding that it came in.

use arrayvec::ArrayVec;
use trunkline_codec::bisup::{self, Name, neutral};
use trunkline_codec::isup::field::{self as f, Field, FieldValue};
use trunkline_codec::isup::{
    self, CalledStatus, Code, Codes, DigitString, ElementId, Event, MessageType as M,
    NatureOfAddress as Nature, Number, Parameter, TooLong, elements,
};

use super::Message;

/// The elements of access transport that are parameters of their own in B-ISUP.
const SUBADDRESSES: [(ElementId, Name); 3] = [
    (ElementId::CALLED_SUBADDRESS, Name::CalledSubaddress),
    (ElementId::CALLING_SUBADDRESS, Name::CallingSubaddress),
    (ElementId::CONNECTED_SUBADDRESS, Name::ConnectedSubaddress),
];

#[derive(Clone, Debug)]
pub(crate) enum Draft<'a> {
    Q763(isup::Draft),
    Bisup(neutral::Draft<'a>),
}

impl<'a> Draft<'a> {
    #[inline]
    pub(crate) fn copy_of(message: &Message<'a>) -> Result<Self, TooLong> {
        match message {
            Message::Q763(message) => isup::Draft::copy_of(message).map(Self::Q763),
            Message::Bisup(message) => Ok(Self::Bisup(neutral::Draft::copy_of(message))),
        }
    }

    /// The node's own report that the circuits so far are continuous.
    pub(crate) fn continuity() -> Self {
        let mut cot = isup::Draft::new(M::COT);
        cot.set_field(f::CONTINUITY, true);
        Self::Q763(cot)
    }

    /// The node's own address complete, in the place of another signalling system.
    pub(crate) fn early_alerting() -> Self {
        let mut acm = isup::Draft::new(M::ACM);
        acm.set_field(f::BACKWARD_INTERWORKING, true);
        Self::Q763(acm)
    }

    #[inline]
    pub(crate) fn message(&self) -> Message<'_> {
        match self {
            Self::Q763(draft) => Message::Q763(draft.message()),
            Self::Bisup(draft) => Message::Bisup(draft.message()),
        }
    }

    #[inline]
    pub(crate) fn message_type(&self) -> M {
        match self {
            Self::Q763(draft) => draft.message().kind(),
            Self::Bisup(draft) => neutral::type_of(draft.kind()),
        }
    }

    /// Its optional parameters. In B-ISUP any parameter is.
    #[inline]
    pub(crate) fn codes(&self) -> Codes {
        match self {
            Self::Q763(draft) => *draft.message().optional_codes(),
            Self::Bisup(draft) => *draft.codes(),
        }
    }

    /// How many of those it has.
    pub(crate) fn count(&self) -> usize {
        match self {
            Self::Q763(draft) => draft.message().optional().count(),
            Self::Bisup(draft) => draft.shared().count(),
        }
    }

    #[inline]
    pub(crate) fn has(&self, code: Code) -> bool {
        self.codes().contains(code)
    }

    /// Whether any of those passes a test.
    pub(crate) fn any(&self, test: impl FnMut(Parameter) -> bool) -> bool {
        match self {
            Self::Q763(draft) => draft.message().optional().any(test),
            Self::Bisup(draft) => draft.shared().any(test),
        }
    }

    #[inline]
    pub(crate) fn get(&self, code: Code) -> Option<&[u8]> {
        match self {
            Self::Q763(draft) => draft.message().get(code),
            Self::Bisup(draft) => draft.get(code),
        }
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, code: Code) -> Option<&mut [u8]> {
        match self {
            Self::Q763(draft) => draft.get_mut(code),
            Self::Bisup(draft) => draft.get_mut(code),
        }
    }

    #[inline]
    pub(crate) fn field<T: FieldValue>(&self, field: Field<T>) -> Option<T> {
        field.read(self.get(field.code())?)
    }

    #[inline]
    pub(crate) fn flag(&self, field: Field<bool>) -> bool {
        self.field(field) == Some(true)
    }

    /// Changes a field, if the message has its parameter.
    #[inline]
    pub(crate) fn set_field<T: FieldValue>(&mut self, field: Field<T>, value: T) {
        if let Some(content) = self.get_mut(field.code()) {
            field.write(content, value);
        }
    }

    /// Replaces a parameter's content, or adds it.
    pub(crate) fn set(&mut self, code: Code, value: &[u8]) -> Result<(), TooLong> {
        match self {
            Self::Q763(draft) => draft.set(code, value),
            Self::Bisup(draft) => draft.set(code, value),
        }
    }

    #[inline]
    pub(crate) fn remove(&mut self, code: Code) {
        if self.has(code) {
            self.retain(|parameter| parameter.code != code);
        }
    }

    /// Keeps the optional parameters that `keep` accepts.
    pub(crate) fn retain(&mut self, keep: impl FnMut(Parameter) -> bool) {
        match self {
            Self::Q763(draft) => draft.retain(keep),
            Self::Bisup(draft) => draft.retain(keep),
        }
    }

    /// Gives each optional parameter the content that `change` returns for it, if any.
    pub(crate) fn replace<T: AsRef<[u8]>>(
        &mut self,
        mut change: impl FnMut(Parameter) -> Option<T>,
    ) -> Result<(), TooLong> {
        let draft = match self {
            Self::Q763(draft) => draft,
            Self::Bisup(draft) => return draft.replace(change),
        };
        let original = draft.clone();
        draft.retain(|_| false);
        original.message().optional().try_for_each(|parameter| {
            let changed = change(parameter);
            draft.push(parameter.code, changed.as_ref().map_or(parameter.value, T::as_ref))
        })
    }

    /// Whether it has information for applications.
    #[inline]
    pub(crate) fn has_applications(&self) -> bool {
        self.has(Code::APPLICATION_TRANSPORT)
    }

    pub(crate) fn called(&self) -> Option<Number<'_>> {
        Number::parse(self.get(Code::CALLED_NUMBER)?)
    }

    /// Adds digits to the called number of a set-up.
    pub(crate) fn append_digits(&mut self, more: impl Iterator<Item = u8>) -> Option<()> {
        let mut more = more.peekable();
        // Where the called number is a routing number, it gets only ST.
        let is_routing = matches!(
            self.called()?.nature(),
            Nature::ROUTING_NATIONAL | Nature::ROUTING_NETWORK_SPECIFIC
        );
        if is_routing && self.has(Code::CALLED_DIRECTORY_NUMBER) {
            let digits = std::iter::from_fn(|| more.next_if(|&signal| signal != isup::Digits::ST));
            self.append_to(Code::CALLED_DIRECTORY_NUMBER, digits)?;
        }
        self.append_to(Code::CALLED_NUMBER, more)
    }

    fn append_to(&mut self, code: Code, more: impl Iterator<Item = u8>) -> Option<()> {
        let number = Number::parse(self.get(code)?)?;
        let digits = DigitString::collect(number.digits.iter().chain(more)).ok()?;
        let content = digits.encode(&number.indicators);
        self.set(code, &content).ok()
    }

    /// Adds ST to the digits of a subsequent address message.
    pub(crate) fn end_digits(&mut self) -> Option<()> {
        let digits = self.message().subsequent_digits().iter().chain([isup::Digits::ST]);
        let content = DigitString::collect(digits).ok()?.encode(&[0]);
        self.set(Code::SUBSEQUENT_NUMBER, &content).ok()
    }

    /// Notes in a set-up how often it has been cranked back, if its protocol counts that.
    pub(crate) fn set_rerouting(&mut self, octet: u8) -> Result<(), TooLong> {
        match self {
            Self::Q763(_) => Ok(()),
            Self::Bisup(draft) => draft.set(neutral::REROUTING, &[octet]),
        }
    }

    /// Says that a call is from abroad.
    pub(crate) fn set_international(&mut self) -> Result<(), TooLong> {
        self.set_field(f::INTERNATIONAL_CALL, true);
        match self {
            Self::Bisup(draft) if draft.message().get(Name::International) != Some(&[1]) => {
                draft.retain_own(|parameter| parameter.name != Some(Name::International));
                draft.put(Name::International, &[1])
            }
            _ => Ok(()),
        }
    }

    /// Whether a set-up asks for the connected number.
    pub(crate) fn wants_connected_number(&self) -> bool {
        let is_asked = |content: &[u8]| content.first().is_some_and(|octet| octet & 1 != 0);
        self.flag(f::CONNECTED_LINE_REQUEST)
            || matches!(self, Self::Bisup(draft)
                if draft.message().get(Name::ConnectedLineRequest).is_some_and(is_asked))
    }

    pub(crate) fn remove_subaddresses(&mut self, unwanted: &[ElementId]) -> Result<(), TooLong> {
        if let Self::Bisup(draft) = self {
            let names = SUBADDRESSES.iter().filter(|(id, _)| unwanted.contains(id));
            draft.retain_own(|p| names.clone().all(|&(_, name)| p.name != Some(name)));
        }
        let Some(content) = self.get(Code::ACCESS_TRANSPORT) else { return Ok(()) };
        let kept = elements(content).filter(|(id, _)| !unwanted.contains(id));
        let kept: ArrayVec<u8, 255> = kept.flat_map(|(_, element)| element).copied().collect();
        if kept.is_empty() {
            self.remove(Code::ACCESS_TRANSPORT);
            return Ok(());
        }
        self.set(Code::ACCESS_TRANSPORT, &kept)
    }

    /// In B-ISUP, removes the subaddress and the AESA of a party whose number has no digits.
    pub(crate) fn withhold_addresses_of_unknown_parties(&mut self) -> Result<(), TooLong> {
        let Self::Bisup(draft) = self else { return Ok(()) };
        for code in [Code::CALLING_NUMBER, Code::CONNECTED_NUMBER] {
            if let Some(&[first, second]) = draft.get(code) {
                draft.set(code, &[first, second])?;
            }
        }
        Ok(())
    }

    /// After the node's own address complete, the real one is progress, and CON is an answer.
    pub(crate) fn follow_early_alerting(&mut self) {
        // B-ISUP's CPG has no place of its own for the indicators that a narrowband caller needs.
        if let Self::Bisup(draft) = self
            && draft.kind() == Some(bisup::Kind::Acm)
            && let Ok(form) = neutral::form(&draft.message(), true)
        {
            *self = Self::Q763(form);
        }
        match self {
            Self::Q763(draft) if draft.message().kind() == M::CON => draft.retype(M::ANM),
            Self::Q763(draft) if draft.message().kind() == M::ACM => {
                let is_free = draft.message().field(f::CALLED_STATUS) == Some(CalledStatus::FREE);
                draft.retype(M::CPG);
                draft.set_field(f::EVENT, if is_free { Event::ALERTING } else { Event::PROGRESS });
            }
            Self::Bisup(draft) if draft.kind() == Some(bisup::Kind::Acm) => {
                draft.retype(bisup::Kind::Cpg)
            }
            _ => {}
        }
    }
}
