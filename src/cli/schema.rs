use crate::{
    api::graphql::schema::{sdl, subgraph_sdl},
    cli::{Exit, print},
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Print it as a subgraph, for composing with a federation gateway
    #[arg(long)]
    federation: bool,
}

pub(super) fn run(args: &Args) -> Result<(), Exit> {
    print(if args.federation { subgraph_sdl() } else { sdl() }.trim_end())
}
