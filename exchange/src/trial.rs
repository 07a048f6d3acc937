//! What would become of a call, by the code that routes and edits real ones. Nothing is sent or
//! counted, and no circuit is taken.

use trunkline_codec::isup::{
    self, Category, Cause, Code, DigitString, Digits, Medium, MessageType, Number,
};
use trunkline_codec::isup::{Screening, field};
use trunkline_codec::mtp::PointCode;

use crate::config::{
    CallingAction, Edits, ExchangeConfig, Gap, MinuteOfWeek, RouteId, Side, Trunk, TrunkId,
    TrunkPolicy,
};
use crate::interworking::{self, Findings, Interworking, Progress, Routed};
use crate::message::{Draft, Message, Refusal};
use crate::routing::{Analysis, Mismatch, Request, TypedNumber};

/// The first octet of a transit network selection with a national identification (Q.763 3.53).
const NATIONAL_NETWORK: u8 = 0x20;

/// A call whose number is whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The trunk that it comes on. With none, no dialling plan applies, and no route with a `from`.
    pub from: Option<TrunkId>,
    /// Its called number.
    pub called: TypedNumber,
    /// Its calling number.
    pub calling: Option<TypedNumber>,
    /// The calling party's category.
    pub category: Category,
    /// What it asks for.
    pub medium: Medium,
    /// The transit network that it selects.
    pub transit_network: Option<DigitString>,
    /// The local time.
    pub time: MinuteOfWeek,
}

/// The numbers of a set-up that leaves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sent {
    /// The called number.
    pub called: TypedNumber,
    /// The calling number.
    pub calling: Option<TypedNumber>,
    /// The network routing number parameter.
    pub routing_number: Option<DigitString>,
    /// The called directory number parameter.
    pub directory_number: Option<TypedNumber>,
}

/// Each step of a call's routing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Steps {
    /// The called number in its normal form.
    pub called: TypedNumber,
    /// Its routing number, if it is ported.
    pub routing_number: Option<DigitString>,
    /// The digits that routes match.
    pub matched: DigitString,
    /// The calling number after screening, in its normal form.
    pub calling: Option<TypedNumber>,
    /// What screening did.
    pub screening: Option<CallingAction>,
    /// The category that the call counts as.
    pub category: Category,
    /// The routes that were tried before the call's, each with the length of its prefix.
    pub passed_over: Vec<(usize, RouteId, Mismatch)>,
    /// The route that takes it, likewise.
    pub route: Option<(usize, RouteId)>,
    /// The gap that its number is under.
    pub gap: Option<Gap>,
    /// Why it is released before any trunk is tried.
    pub release: Option<Cause>,
    /// For each trunk of the route, how the call would leave, or why that trunk cannot have it.
    pub trunks: Vec<(TrunkId, Result<Sent, Cause>)>,
}

fn typed(number: Number) -> Option<TypedNumber> {
    let digits = DigitString::collect(number.digits.without_st().iter()).ok()?;
    Some(TypedNumber { digits, nature: number.nature() })
}

impl Call {
    /// An ordinary call for speech, from no trunk in particular.
    pub fn new(called: TypedNumber, time: MinuteOfWeek) -> Self {
        let (category, medium) = (Category::ORDINARY, Medium::SPEECH);
        Self { from: None, called, calling: None, category, medium, transit_network: None, time }
    }

    /// None if a number has more digits than the node takes.
    pub fn steps(&self, config: &ExchangeConfig) -> Option<Steps> {
        let (set_up, none) = (self.set_up()?, TrunkPolicy::default());
        let (message, nowhere) =
            (set_up.message(), Trunk::new("", PointCode(0), PointCode(0), Vec::new()));
        let anywhere = Side { id: TrunkId(u16::MAX), trunk: &nowhere, policy: &none };
        let from = self.from.map_or(anywhere, |id| config.side(id));
        let request = Request::read(config, from, &message, self.time)?;
        let route = request.find(config).0.map(|(id, len)| (len, id));
        let is_strict = self.from.is_some() && from.profile().subset.is_some();
        let release = interworking::unusable(&message.address()?, is_strict).or(
            match request.analyse(config, true) {
                Analysis::Route(id) if config.routes().get(id).trunks.is_empty() => {
                    Some(config.routes().policy(id).bar.unwrap_or(Cause::NO_ROUTE))
                }
                Analysis::Route(_) | Analysis::Whole => None,
                Analysis::NoRoute => Some(Cause::NO_ROUTE),
                Analysis::MoreDigits | Analysis::Invalid => Some(Cause::ADDRESS_INCOMPLETE),
                Analysis::Screened => Some(Cause::CALL_REJECTED),
            },
        );
        let trunks = route.filter(|_| release.is_none()).into_iter().flat_map(|(_, id)| {
            let trunks = config.routes().get(id).trunks.iter();
            trunks.map(move |&to| (id, to))
        });
        Some(Steps {
            trunks: trunks
                .map(|(id, to)| {
                    (
                        to,
                        self.offer(
                            config,
                            set_up.clone(),
                            Routed { route: id, called: Some(&request.called) },
                            config.side(to),
                        ),
                    )
                })
                .collect(),
            passed_over: passed_over(config, &request),
            gap: config.gap(request.called.number.signals()).0.map(|(gap, _)| gap.clone()),
            called: request.called.number,
            routing_number: request.called.routing_number,
            matched: request.matched,
            calling: request.calling.number,
            screening: request.calling.action,
            category: request.category,
            route,
            release,
        })
    }

    fn set_up(&self) -> Option<Draft<'static>> {
        let called =
            TypedNumber::join(self.called.nature, &[self.called.signals(), &[Digits::ST]])?;
        let mut iam = isup::Draft::new(MessageType::IAM);
        iam.set(Code::CALLED_NUMBER, &called.encode(Number::E164)).ok()?;
        iam.set_field(field::CATEGORY, self.category);
        iam.set_field(field::MEDIUM, self.medium);
        if let Some(calling) = &self.calling {
            iam.set(Code::CALLING_NUMBER, &calling.encode(Number::E164)).ok()?;
            iam.set_field(field::SCREENING, Screening::NETWORK);
        }
        if let Some(network) = &self.transit_network {
            iam.set(Code::TRANSIT_NETWORK, &network.encode(&[NATIONAL_NETWORK])).ok()?;
        }
        Some(Draft::Q763(iam))
    }

    fn offer(
        &self,
        config: &ExchangeConfig,
        mut draft: Draft,
        routed: Routed,
        to: Side,
    ) -> Result<Sent, Cause> {
        let none = TrunkPolicy::default();
        let (from, edits) = match self.from {
            Some(id) => (config.side(id), config.edits(id, to.id)),
            None => (Side { policy: &none, ..to }, config.edits_toward(to.id)),
        };
        // The set-up is made in the form of Q.763, so it needs no conversion to that.
        let edits = (edits
            | Edits::CALLED_NUMBER
                .when(config.routes().edits_number(routed.route) || from.is_international()))
            - Edits::CONVERSION;
        let progress = Progress { is_calling: true, is_alerting: false, awaits_continuity: false };
        let findings = &mut Findings::default();
        match (Interworking { config, from, to, edits, progress, draft: &mut draft, findings })
            .apply(Some(routed))
        {
            Ok(()) => sent(&draft.message()).ok_or(Cause::ADDRESS_INCOMPLETE),
            Err(Refusal::Release(indicators)) => Err(indicators.cause),
            Err(Refusal::Discard) => Err(Cause::MESSAGE_DISCARDED),
        }
    }
}

fn sent(set_up: &Message) -> Option<Sent> {
    Some(Sent {
        called: typed(set_up.called()?)?,
        calling: set_up.calling().and_then(typed),
        routing_number: set_up
            .routing_number()
            .and_then(|digits| DigitString::collect(digits.iter()).ok()),
        directory_number: set_up.directory_number().and_then(typed),
    })
}

fn passed_over(config: &ExchangeConfig, request: &Request) -> Vec<(usize, RouteId, Mismatch)> {
    let mut all = Vec::new();
    config.routes().walk(request.matched.signals(), |len, ids| {
        all.splice(..0, ids.map(|id| (len, id)));
    });
    all.into_iter()
        .map_while(|(len, id)| Some((len, id, request.mismatch(config, id, len)?)))
        .collect()
}
