//! From a calendar's local times to UTC.

use calcard::{
    common::PartialDateTime,
    icalendar::{
        ICalendar, ICalendarComponent, ICalendarEntry, ICalendarProperty as Property,
        ICalendarValue,
    },
};
use chrono::{Datelike, NaiveDate, NaiveDateTime, Offset, TimeDelta, TimeZone};

use super::{Moment, text_of, value};
use crate::Time;

pub(super) fn can_be_written(time: &Time) -> bool {
    (1..=9999).contains(&time.year())
}

pub(super) fn moment(calendar: &ICalendar, entry: &ICalendarEntry) -> Option<Moment> {
    let written = entry.values.first()?.as_partial_date_time()?;
    let (local, is_day) = (written.to_date_time()?.date_time, written.hour.is_none());
    let in_zone = || {
        let name = entry.tz_id().filter(|_| !is_day)?;
        // Outlook's names are its own, and may be made up. Its rules say what they mean.
        (name.parse::<chrono_tz::Tz>().ok().map(|zone| offset_in(&zone, local)))
            .or_else(|| offset_by_rules(calendar, name, local))
            .or_else(|| Some(offset_in(&calendar.build_tz_resolver().resolve(name)?, local)))
    };
    let offset = offset_of(written).or_else(in_zone).unwrap_or_default();
    Some(Moment {
        time: Some(local.checked_sub_signed(offset)?.and_utc()).filter(can_be_written)?,
        is_day,
    })
}

fn offset_of(written: &PartialDateTime) -> Option<TimeDelta> {
    let minutes = i64::from(written.tz_hour?) * 60 + i64::from(written.tz_minute.unwrap_or(0));
    Some(TimeDelta::minutes(if written.tz_minus { -minutes } else { minutes }))
}

/// A time that comes twice is the first, and one that is skipped has the offset from before.
fn offset_in(zone: &impl TimeZone, local: NaiveDateTime) -> TimeDelta {
    let offset = zone.offset_from_local_datetime(&local).earliest();
    let offset =
        offset.unwrap_or_else(|| zone.offset_from_utc_datetime(&(local - TimeDelta::days(1))));
    TimeDelta::seconds(offset.fix().local_minus_utc().into())
}

/// That of the last change of clocks before `local`.
fn offset_by_rules(calendar: &ICalendar, name: &str, local: NaiveDateTime) -> Option<TimeDelta> {
    let zone = calendar
        .timezones()
        .find(|zone| text_of(zone, &Property::Tzid).is_some_and(|id| id == name))?;
    let changes = zone.component_ids.iter().filter_map(|id| calendar.component_by_id(*id));
    let (_, last) = changes
        .filter_map(|one| Some((last_onset(one, local)?, one)))
        .max_by_key(|(onset, _)| *onset)?;
    offset_of(value(last, &Property::Tzoffsetto)?.as_partial_date_time()?)
}

fn last_onset(change: &ICalendarComponent, local: NaiveDateTime) -> Option<NaiveDateTime> {
    let first =
        value(change, &Property::Dtstart)?.as_partial_date_time()?.to_date_time()?.date_time;
    let Some(ICalendarValue::RecurrenceRule(rule)) = value(change, &Property::Rrule) else {
        return Some(first).filter(|first| *first <= local);
    };
    let month = rule.bymonth.first().map_or(first.month(), |month| month.month().into());
    let in_year = |year: i32| {
        let days: Vec<NaiveDate> = (1..=31)
            .filter(|day| rule.bymonthday.is_empty() || rule.bymonthday.contains(day))
            .filter_map(|day| NaiveDate::from_ymd_opt(year, month, day.unsigned_abs().into()))
            .filter(|day| rule.byday.first().is_none_or(|by| day.weekday() == by.weekday.into()))
            .collect();
        let nth = rule
            .byday
            .first()
            .and_then(|by| by.ordwk)
            .map(i32::from)
            .or(rule.bysetpos.first().copied())
            .unwrap_or(1);
        let day =
            usize::try_from(nth.checked_sub(1)?).ok().and_then(|at| days.get(at)).or(days.last())?;
        Some(day.and_time(first.time()))
    };
    let until = rule.until.as_ref().and_then(PartialDateTime::to_date_time);
    let limit = until.map_or(local, |until| local.min(until.date_time + TimeDelta::days(1)));
    [limit.year(), limit.year() - 1]
        .into_iter()
        .filter_map(in_year)
        .find(|onset| (first..=limit).contains(onset))
}
