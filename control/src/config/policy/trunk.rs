//! The policy in a `[[trunk]]` table.

use std::time::Duration;

use toml::Spanned;
use trunkline_codec::isup::{DigitString, NatureOfAddress};
use trunkline_exchange::{
    CallingAction, CallingRules, CauseMap, DiallingPlan, DigitRanges, NumberFormat, Protocol,
    RoutingNumberForm, Trunk, TrunkPolicy,
};

use super::values::{NumberRange, ranges};
use super::written::{self, Action, Format, RoutingNumber};
use super::{cause, written_cause};
use crate::config::fault::Faults;
use crate::config::file::{self, File};
use crate::config::source::Source;
use crate::config::values::{Many, Prefix, Span};

/// The most digits of a prefix or an area code.
const MAX_PREFIX: usize = 12;
const MAX_E164: usize = 15;
/// Each is compared with every call's number.
const MAX_REWRITES: usize = 256;
const MIN_SET_UP_TIMEOUT: Duration = Duration::from_millis(100);
const LONGEST_T7: Duration = Duration::from_secs(30);

/// One trunk's table, as it is checked.
struct Checker<'a, 's> {
    source: &'a Source<'s>,
    faults: &'a mut Faults,
    trunk: &'a Trunk,
    has_country: bool,
}

pub(super) fn check(
    source: &Source,
    file: &File,
    (written, trunk): (&file::Trunk, &Trunk),
    faults: &mut Faults,
) -> TrunkPolicy {
    let mut checker =
        Checker { source, faults, trunk, has_country: file.node.country_code.is_some() };
    let mut policy = TrunkPolicy::default();
    policy.dialling = checker.dialling(&written.dialling);
    policy.called_format = checker.format(&written.format.called, &policy.dialling);
    policy.calling_format = checker.format(&written.format.calling, &policy.dialling);
    policy.outgoing_prefix = checker.digits(&written.format.prefix, MAX_PREFIX);
    policy.routing_number =
        checker.routing_number(&written.routing_number, file.portability.is_some());
    policy.calling = checker.calling(&written.calling);
    policy.causes_in = checker.causes(&written.causes.received);
    policy.causes_out = checker.causes(&written.causes.sent);
    if let Some(categories) = &written.categories {
        checker.refuse_if(
            categories.get_ref().is_empty(),
            categories,
            "the list is empty; write [\"ordinary\"] to allow no other",
        );
        policy.categories = categories.get_ref().iter().map(|category| category.0).collect();
    }
    policy.set_up_timeout =
        checker.duration(&written.set_up_timeout, MIN_SET_UP_TIMEOUT, Some(LONGEST_T7));
    policy.max_duration = checker.duration(&written.max_duration, Duration::from_secs(1), None);
    policy.max_calls = faults.note(source.within(&written.max_calls, 1..=u32::MAX)).flatten();
    policy.max_priority_rate =
        faults.note(source.within(&written.max_priority_rate, 1..=1_000_000_000)).flatten();
    policy.loop_limit =
        faults.note(source.within(&written.loop_limit, 1..=TrunkPolicy::MAX_LOOP_LIMIT)).flatten();
    policy.hairpin = written.hairpin;
    policy
}

impl Checker<'_, '_> {
    fn refuse_if<T>(&mut self, is_wrong: bool, at: &Spanned<T>, message: &str) {
        if is_wrong && !self.faults.is_full() {
            self.faults.push(self.source.fault(at, message));
        }
    }

    fn digits(&mut self, written: &Option<Spanned<Prefix>>, most: usize) -> DigitString {
        let Some(written) = written else { return DigitString::default() };
        let digits = &written.get_ref().0;
        self.refuse_if(
            !(1..=most).contains(&digits.signals().len()),
            written,
            &format!("write 1 to {most} digits, in quotes"),
        );
        self.refuse_if(
            digits.to_string().contains('F'),
            written,
            "F is the end of a number; write other digits",
        );
        digits.clone()
    }

    fn ranges(&mut self, written: &Option<Spanned<Many<NumberRange>>>) -> DigitRanges {
        let Some(written) = written else { return DigitRanges::default() };
        self.refuse_if(
            written.get_ref().is_empty(),
            written,
            "the list is empty; give a prefix, or remove the key",
        );
        ranges(written.get_ref())
    }

    fn duration(
        &mut self,
        written: &Option<Spanned<Span>>,
        least: Duration,
        most: Option<Duration>,
    ) -> Option<Duration> {
        let (written, text) = (written.as_ref()?, humantime::format_duration);
        let duration = written.get_ref().0;
        self.refuse_if(
            duration < least,
            written,
            &format!("it is too short; give at least {}", text(least)),
        );
        if let Some(most) = most {
            self.refuse_if(
                duration > most,
                written,
                &format!("it is longer than T7 may be; give at most {}", text(most)),
            );
        }
        Some(duration)
    }

    fn dialling(&mut self, written: &written::Dialling) -> DiallingPlan {
        let mut plan = DiallingPlan::default();
        plan.technical_prefix = self.digits(&written.technical_prefix, MAX_PREFIX);
        plan.international_prefix = self.digits(&written.international_prefix, MAX_PREFIX);
        plan.national_prefix = self.digits(&written.national_prefix, MAX_PREFIX);
        plan.area_code = self.digits(&written.area_code, MAX_PREFIX);
        plan.short_numbers = self.ranges(&written.short_numbers);
        if let (Some(national), Some(_)) = (&written.national_prefix, &written.international_prefix)
        {
            let is_hidden =
                plan.national_prefix.signals().starts_with(plan.international_prefix.signals());
            self.refuse_if(is_hidden, national, "it begins with the international prefix, so no number would have it; are the two swapped?");
        }
        if let (Some(area), Some(_)) = (&written.area_code, &written.national_prefix) {
            let has_prefix =
                plan.national_prefix.signals() == [0] && plan.area_code.signals().starts_with(&[0]);
            self.refuse_if(has_prefix, area, "it begins with the national prefix; leave that out");
        }
        if let Some(nature) = &written.unknown_nature {
            let is_form = matches!(
                nature.get_ref().0,
                NatureOfAddress::SUBSCRIBER
                    | NatureOfAddress::NATIONAL
                    | NatureOfAddress::INTERNATIONAL
            );
            self.refuse_if(!is_form, nature, "choose international, national or subscriber");
            plan.unknown_nature = Some(nature.get_ref().0);
        }
        plan
    }

    fn format(
        &mut self,
        written: &Option<Spanned<Format>>,
        plan: &DiallingPlan,
    ) -> Option<NumberFormat> {
        let written = written.as_ref()?;
        let format = *written.get_ref();
        let is_usual = matches!(format, Format::National | Format::International);
        self.refuse_if(
            self.trunk.protocol == Protocol::Q767 && !is_usual,
            written,
            "Q.767 has only national and international numbers; choose one of those",
        );
        self.refuse_if(!self.has_country, written, "the node cannot tell its own country's numbers from others; set `country_code` under [node]");
        let lacks = |digits: &DigitString| digits.signals().is_empty();
        self.refuse_if(
            format == Format::Dialled && lacks(&plan.international_prefix),
            written,
            "this format needs `international_prefix` under [trunk.dialling]",
        );
        self.refuse_if(
            format == Format::Subscriber && lacks(&plan.area_code),
            written,
            "this format needs `area_code` under [trunk.dialling]",
        );
        Some(match format {
            Format::National => NumberFormat::National,
            Format::International => NumberFormat::International,
            Format::Unknown => NumberFormat::Unknown,
            Format::Dialled => NumberFormat::Dialled,
            Format::Subscriber => NumberFormat::Subscriber,
        })
    }

    fn routing_number(
        &mut self,
        written: &Option<Spanned<RoutingNumber>>,
        has_table: bool,
    ) -> Option<RoutingNumberForm> {
        let written = written.as_ref()?;
        self.refuse_if(
            !has_table,
            written,
            "the node has no number portability; add a [portability] table",
        );
        let is_sent = *written.get_ref() != RoutingNumber::None;
        self.refuse_if(
            is_sent && self.trunk.is_international(),
            written,
            "a routing number is for national use; remove the key, or make the trunk national",
        );
        Some(match written.get_ref() {
            RoutingNumber::Parameter => RoutingNumberForm::Parameter,
            RoutingNumber::Prefix => RoutingNumberForm::Prefix,
            RoutingNumber::Concatenated => RoutingNumberForm::Concatenated,
            RoutingNumber::Separate => RoutingNumberForm::Separate,
            RoutingNumber::None => RoutingNumberForm::Omitted,
        })
    }

    fn calling(&mut self, written: &written::Calling) -> CallingRules {
        let mut rules = CallingRules::default();
        for (old, new) in &written.rewrite {
            match old.get_ref().parse::<Prefix>() {
                _ if rules.rewrites.len() == MAX_REWRITES => {
                    self.refuse_if(
                        true,
                        old,
                        &format!("a trunk has at most {MAX_REWRITES} rewrites; use fewer"),
                    );
                    break;
                }
                Ok(Prefix(digits)) => {
                    self.refuse_if(
                        rules.rewrites.iter().any(|(known, _)| *known == digits),
                        old,
                        "these digits are rewritten twice; remove one",
                    );
                    rules.rewrites.push((digits, new.0.clone()));
                }
                Err(problem) => {
                    self.refuse_if(true, old, &format!("{problem}; write digits, such as \"4420\""))
                }
            }
        }
        if let Some(default) = &written.default {
            let digits = self.digits(&written.default, MAX_E164);
            self.refuse_if(
                self.has_country && digits.signals().starts_with(&[0]),
                default,
                "write the number with its country code, and no prefix",
            );
            rules.default = Some(digits);
        }
        rules.allowed = self.ranges(&written.allowed);
        rules.home_exceptions = self.ranges(&written.home_exceptions);
        rules.not_allowed = self.action(&written.not_allowed, written).unwrap_or_default();
        rules.home = self.action(&written.home, written);
        if let Some(action) = &written.not_allowed {
            self.refuse_if(
                written.allowed.is_none(),
                action,
                "every number is allowed; list some in `allowed`",
            );
        }
        if let Some(action) = &written.home {
            self.refuse_if(
                !self.has_country,
                action,
                "the node has no home; set `country_code` under [node]",
            );
        }
        if let Some(exceptions) = &written.home_exceptions {
            self.refuse_if(
                written.home.is_none(),
                exceptions,
                "nothing is done about home numbers; set `home`",
            );
        }
        rules
    }

    fn action(
        &mut self,
        action: &Option<Spanned<Action>>,
        calling: &written::Calling,
    ) -> Option<CallingAction> {
        let action = action.as_ref()?;
        Some(match action.get_ref() {
            Action::Refuse => CallingAction::Refuse,
            Action::Anonymise => CallingAction::Anonymise,
            Action::Restrict => CallingAction::Restrict,
            Action::Replace => {
                self.refuse_if(
                    calling.default.is_none(),
                    action,
                    "there is no number to put in its place; set `default`",
                );
                CallingAction::Replace
            }
        })
    }

    fn causes(&mut self, written: &written::CauseMap) -> CauseMap {
        let pairs = written.iter().filter_map(|(from, to)| {
            let code = from
                .get_ref()
                .parse()
                .map_err(|_| "write a cause's number, such as 34 = 42".to_owned());
            let code = code.and_then(cause).map_err(|problem| self.source.fault(from, problem));
            let (from, to) =
                (self.faults.note(code), self.faults.note(written_cause(self.source, to)));
            from.zip(to)
        });
        CauseMap(pairs.collect())
    }
}
