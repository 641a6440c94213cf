"""Weighs what two profiles agree and disagree on. Each weight is in log-odds."""

import re

from rapidfuzz import fuzz

from apps.duplicates.matcher.profiles import Name, Profile

# The odds against two works being one, before anything is known.
PRIOR = -6.0
UNRELATED = -20.0
_FORMS = re.compile(
    "abstract|resum|session|panel|poster|tutorial|demo|paper|review|article|edition"
)


def weigh(one: Profile, other: Profile) -> float:
    """Returns the log-odds that two profiles describe one work, from all that they state."""
    if (title := of_titles(one, other)) is None:
        return UNRELATED
    others = _of_years, _of_place, _of_container, _of_identifiers, _of_kinds
    return PRIOR + title + of_creators(one, other) + sum(each(one, other) for each in others)


def is_on_the_same_page(one: Profile, other: Profile) -> bool:
    """Tells whether two works start on the same page.

    A page below 10 in two different issues does not count: where each issue starts again at page 1,
    a regular column is always on the same page.
    """
    are_two_issues = bool(one.issue and other.issue) and one.issue != other.issue
    return (
        bool(one.pages)
        and one.pages[:1] == other.pages[:1]
        and not (are_two_issues and len(one.pages[0]) < 2)
    )


def of_titles(one: Profile, other: Profile) -> float | None:
    """Returns the log-odds that two works' titles add, or None if they are nothing alike.

    A long title counts for more than a short one such as "Editorial".
    """
    similarity = _title_similarity(one, other)
    if similarity < 0.7:
        return None
    length = min(len(one.telling_words), len(other.telling_words))
    weight = min(2.0 + 0.75 * length, 6.5) - 25 * (1 - similarity)
    if len(one.numbers) == len(other.numbers) and one.numbers != other.numbers:
        weight -= 10  # "Part 1" and "Part 2"
    elif one.numbers != other.numbers:
        weight -= 1
    return weight - 8 * (bool(one.notices) != bool(other.notices) and one.title != other.title)


def of_creators(one: Profile, other: Profile) -> float:
    """Returns the log-odds that two works' creators add, by how many names they share."""
    few, many = sorted((one.creators, other.creators), key=len)
    if not few:
        return 0
    shared = sum(any(_is_same_name(name, each) for each in many) for name in few)
    if not shared:
        # A group's report is credited sometimes to the group, and sometimes to its people.
        return 0 if few[0].is_organisation != many[0].is_organisation else -5
    # Lists of authors are often cut short.
    agreement = (4 * shared / len(few) + shared / len(many)) / 5
    return 7 * agreement - 4 + 0.5 * min(shared - 1, 2)


def _title_similarity(one: Profile, other: Profile) -> float:
    """Returns how alike two titles are, from 0 to 1, allowing for typos and lost subtitles."""
    short, long = sorted(("".join(one.title), "".join(other.title)), key=len)
    if not short:
        return 0
    if one.full_title == other.full_title:
        return 1
    if short == long:
        remark = one.full_title[len(short) :]
        other_remark = other.full_title[len(short) :]
        return 0.75 if _are_told_apart(remark, other_remark) else 0.98
    other_titles = (*one.other_titles, *other.other_titles)
    if short in other_titles or long in other_titles:
        return 0.97
    similarity = max(fuzz.ratio(short, long), fuzz.ratio(one.full_title, other.full_title)) / 100
    if short in (one.main_title, other.main_title) and long.startswith(short):
        return max(similarity, 0.95)  # one has lost its subtitle
    if one.main_title == other.main_title and len(one.main_title) >= 24:
        similarity = max(similarity, 0.9)
    if len(short) >= 12 and fuzz.partial_ratio(short, long, score_cutoff=93):
        return max(similarity, 0.93)
    ours, theirs = (
        {word.removesuffix("s") for word in each.telling_words} for each in (one, other)
    )
    if ours and theirs and (ours <= theirs or theirs <= ours):
        return max(similarity, 0.97 if ours == theirs else 0.88)
    similarity = max(similarity, 2 * len(ours & theirs) / max(len(ours) + len(theirs), 1))
    # A typo changes a letter or two. Another word may well mean another work.
    return similarity - 0.08 * _has_other_word(ours - theirs, theirs - ours)


def _are_told_apart(remark: str, other: str) -> bool:
    """Tells whether the bracketed remarks after two equal titles mark different works.

    "(Georgia)" and "(Maine)" do, but "(abstract)" and "(poster)" do not.
    """
    is_of_a_form = any(_FORMS.search(each) for each in (remark, other))
    return bool(remark and other) and not is_of_a_form and fuzz.ratio(remark, other) < 45


def _has_other_word(ours: set[str], theirs: set[str]) -> bool:
    """Tells whether each of two sets has a word that is unlike every word of the other."""

    def is_new(word: str, others: set[str]) -> bool:
        return len(word) > 2 and not any(fuzz.partial_ratio(word, each) > 70 for each in others)

    return any(is_new(word, theirs) for word in ours) and any(is_new(word, ours) for word in theirs)


def _is_same_name(one: Name, other: Name) -> bool:
    """Tells whether two names may be one person's, allowing for initials, order and typos."""
    initials = [{word[0] for word in each.words - {each.family}} for each in (one, other)]
    if one.given and other.given and one.family == other.family and not initials[0] & initials[1]:
        return False
    return (
        one.family in other.words
        or other.family in one.words
        or fuzz.ratio(one.family, other.family) >= 80
    )


def _of_years(one: Profile, other: Profile) -> float:
    """Returns the log-odds that two works' dates add to their being one work."""
    if one.year is None or other.year is None:
        return 0
    if not one.container and not other.container:
        # Letters and photographs differ by the day. A thesis may be deposited a year late.
        if one.day and other.day and one.day != other.day:
            return -4
        if abs(one.year - other.year) == 1:
            return -3
    # An article may be online one year and in print the next. The penalty for one year's gap
    # can be outweighed, but only if the rest of the citation agrees.
    return {0: 1.5, 1: -5.5}.get(abs(one.year - other.year), -9)


def _of_place(one: Profile, other: Profile) -> float:
    """Returns the log-odds that two works' volumes, issues and pages add to their being one."""
    weight = 0.0
    if one.volume and other.volume:
        weight += 1.5 if one.volume == other.volume else -4
    if one.issue and other.issue:
        weight += 0.5 if one.issue == other.issue else -1.5
    if one.pages and other.pages:
        weight += 3 if is_on_the_same_page(one, other) else -4.5
    return weight


def _of_container(one: Profile, other: Profile) -> float:
    """Returns the log-odds added by the titles of the journals or books that two works are in."""
    if not one.container or not other.container:
        return 0
    if _is_same_container(one, other):
        return 0.5
    return -0.5 if set(one.container) & set(other.container) else -3


def _is_same_container(one: Profile, other: Profile) -> bool:
    """Tells whether two journal or book titles are the same, allowing for abbreviation.

    "J. Chem. Phys." is the same as "The Journal of Chemical Physics".
    """
    short, long = sorted((one.container, other.container), key=lambda each: len("".join(each)))
    remaining = iter(long)
    initials = "".join(word[0] for word in long)
    is_shortened = all(any(each.startswith(word) for each in remaining) for word in short)
    return is_shortened or (len(short) == 1 and len(short[0]) > 2 and short[0] in initials)


def _of_identifiers(one: Profile, other: Profile) -> float:
    """Returns a penalty in log-odds if two works have different DOIs, PMIDs, ORCID iDs or RORs.

    Handles do not count: two repositories each give a copy a Handle, but a work seldom has two
    DOIs.
    """
    for schema, weight in (("DOI", -5), ("PMID", -6), ("ORCID", -20), ("ROR", -20)):
        ours, theirs = ({pid for pid in each.pids if pid.schema == schema} for each in (one, other))
        if ours and theirs and not ours & theirs:
            return weight
    return 0


def _of_kinds(one: Profile, other: Profile) -> float:
    """Returns a penalty in log-odds if a dataset or software is compared with another type.

    A dataset often has the title and the authors of its article.
    """
    kinds = {one.kind, other.kind}
    return -9 * (len(kinds - {""}) == 2 and bool(kinds & {"dataset", "software"}))
