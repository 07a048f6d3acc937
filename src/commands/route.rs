//! `trunkline route`.

use trunkline_codec::isup::{self, Cause};
use trunkline_control::config;
use trunkline_control::operator::{self, AskError, Request, Response, RouteQuery, Routing};

use super::Target;
use crate::failure::Failure;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The whole called number; + and spaces are ignored
    #[arg(required = true)]
    number: Vec<String>,
    /// The trunk that the call comes on
    #[arg(long, value_name = "TRUNK")]
    from: Option<String>,
    /// What the call needs
    #[arg(long, default_value = "speech")]
    medium: Medium,
    #[command(flatten)]
    target: Target,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Medium {
    Speech,
    Audio,
    Unrestricted,
    Preferred,
    /// Two times 64 kbit/s
    Multirate,
    Broadband,
}

impl Medium {
    fn code(self) -> u8 {
        match self {
            Self::Speech => isup::Medium::SPEECH.0,
            Self::Audio => isup::Medium::AUDIO.0,
            Self::Unrestricted => isup::Medium::UNRESTRICTED_64.0,
            Self::Preferred => isup::Medium::PREFERRED_64.0,
            Self::Multirate => isup::Medium::UNRESTRICTED_128.0,
            Self::Broadband => RouteQuery::BROADBAND,
        }
    }
}

pub(crate) fn run(args: &Args) -> Result<(), Failure> {
    let (number, path) = (args.number.concat(), &args.target.config);
    let query = RouteQuery { number, from: args.from.clone(), medium: args.medium.code() };
    let asked = operator::ask(&config::state_dir_of(path)?, &Request::Route(query.clone()));
    let routing = match asked {
        Ok(Response::Route(routing)) => routing,
        Ok(other) => return Err(Failure::from_response(other)),
        Err(AskError::NotRunning(_)) => {
            let exchange = super::read_config(path)?.blueprint.plan;
            eprintln!("the node is not running, so every trunk counts as available");
            query.answer(&exchange, |_| None).map_err(Failure::Input)?
        }
        Err(error) => return Err(error.into()),
    };
    match args.target.json {
        true => Ok(output::json(&Response::Route(routing))?),
        false => Ok(output::text(&explain(&routing))?),
    }
}

fn explain(routing: &Routing) -> String {
    let named = |prefix: &str| match prefix {
        "" => "the default route".to_owned(),
        _ => format!("the route for {prefix}"),
    };
    let passed = routing.passed_over.iter();
    let mut lines: Vec<_> = passed
        .map(|(prefix, reason)| format!("{} is passed over: {reason}", named(prefix)))
        .collect();
    let prefix = routing.prefix.as_deref();
    lines.extend(prefix.map(|prefix| format!("{} takes {}", named(prefix), routing.number)));
    lines.extend(routing.trunks.iter().map(|choice| {
        let weight = choice.weight.map(|weight| format!(", weight {weight}")).unwrap_or_default();
        let state = choice.obstacle.as_deref().unwrap_or("it can take the call");
        format!("  trunk \"{}\"{weight}: {state}", choice.name)
    }));
    let sent = routing.sent.as_deref().unwrap_or_default();
    let is_shared = routing.trunks.iter().any(|choice| choice.weight.is_some());
    lines.push(match (&routing.trunk, routing.cause.map(Cause)) {
        (Some(_), _) if is_shared => {
            format!("the call goes out as {sent}, on a trunk chosen by weight")
        }
        (Some(trunk), _) => format!("the call goes out as {sent}, on trunk \"{trunk}\""),
        (None, cause) => format!(
            "the call is released with cause {} ({}): {}",
            routing.cause.unwrap_or_default(),
            cause.and_then(Cause::meaning).unwrap_or_default(),
            routing.reason.as_deref().unwrap_or_default()
        ),
    });
    lines.join("\n") + "\n"
}
