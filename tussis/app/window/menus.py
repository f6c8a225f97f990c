"""The one table of actions. It feeds the menus, the keys, the buttons and the key sheet."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from tussis import __version__
from tussis.app.window.actions import Action, Menus
from tussis.app.window.views import Views
from tussis.app.window.wiring import Controllers
from tussis.study.records import FAR, NOT_SURE
from tussis.widgets.dialogs.count import ONE_COUGH
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.panels.label_keys import KEYS
from tussis.widgets.timeline import Timeline

TOOLBAR = (
    *("open", "count", "periods", "align", None, "play", None, "undo", "redo", None),
    *("zoom out", "zoom in", "zoom all", None, "visits", "report"),
)
CONTEXT_MENU = (
    *("play selection", "zoom selection", None, "mark", "split", "merge", "delete", None),
    *(
        "annotate",
        "far",
        "not sure",
        "patient",
        "cougher",
        "snap",
        None,
        "reviewed",
        "not reviewed",
        "add period",
    ),
)
MOUSE = (
    ("Click", "Move the playhead; select a mark or a proposal"),
    ("Ctrl+click, double-click", "Mark a cough there"),
    ("Shift+click", "Add a mark to the selection"),
    ("Drag", "Select a span; on a mark's center or edge, move that"),
    (
        "Drag the motion",
        "While aligning, move it against the sound; on a ◆, move that motion center",
    ),
    ("Shift+drag on the overview", "Mark that time as sleep, or exclude it"),
    ("Wheel, pinch", "Zoom"),
    ("Shift+wheel, swipe, middle drag", "Scroll"),
)
_ABOUT = f"Tussis {__version__}\n\nA workbench for counting coughs.\nA research tool, not a medical device."

Anytime = partial(Action, needs="nothing", tracks=False)
Anywhere = partial(Action, tracks=False)
Held = partial(Action, repeats=True)


def _under(submenu: str, *actions: Action | None) -> list[Action | None]:
    return [action and replace(action, under=submenu) for action in actions]


def _turn(box: QComboBox, step: int) -> None:
    box.setCurrentIndex(min(max(box.currentIndex() + step, 0), box.count() - 1))


def menus(
    window: QWidget,
    views: Views,
    timeline: Timeline,
    do: Controllers,
    *,
    set_theme: Callable[[str], None],
    show_keys: Callable[[], None],
    find_action: Callable[[], None],
) -> Menus:
    open_files, marks, selection = do.open_files, do.marks, do.selection
    proposals, playback, details = do.proposals, do.playback, do.details
    alignment, tune, audit, raters = do.alignment, do.tune, do.audit, do.raters
    periods = do.periods
    speed, gain = views.transport.speed, views.transport.gain

    def set_tool(marking: bool) -> None:
        views.tracks.intents.marking = marking

    def within(drawer: str, run: Callable[[], None]) -> Callable[[], None]:
        """Wrap an action so that it first opens the drawer in which its result shows."""

        def opening_first() -> None:
            do.open_drawer(drawer)
            run()

        return opening_first

    def first(run: Callable[[], None]) -> Callable[[], None]:
        """Wrap an action that opens a study, so that it first asks who the rater is."""
        return partial(do.rater.first, run)

    def nudge(seconds: float) -> Callable[[], None]:
        return within("align", partial(alignment.nudge, seconds))

    # fmt: off
    return {
        "&File": (
            Anytime("open", "Open a recording…", ("Ctrl+O",), first(open_files.ask_for_files), "folder-open-outline", "Open"),
            Anytime("open study", "Open a study or a folder…", ("Ctrl+Shift+O",), first(open_files.ask_for_study)),
            Anytime("demo", "Open the synthetic demo", (), first(open_files.open_demo)),
            None,
            Action("add", "Add sound, motion or labels to this study…", ("Ctrl+I",), partial(open_files.ask_for_files, add=True), needs="study"),
            Action("edit recording", "Details of this recording…", (), details.edit_recording, tells_visits=True),
            Action("relink", "Find moved files…", (), do.signals.find_files, tells_visits=True),
            Action("reread motion", "How its motion is read…", (), do.import_motion.revisit, needs="motion", tells_visits=True),
            Action("remove motion", "Remove its motion", (), details.remove_motion, needs="motion"),
            Action("remove recording", "Remove this recording…", (), details.remove_recording, tells_visits=True),
            Anywhere("next recording", "Next recording", ("Ctrl+PgDown",), partial(do.step_recording, 1), "chevron-down", in_menu=False),
            Anywhere("previous recording", "Previous recording", ("Ctrl+PgUp",), partial(do.step_recording, -1), in_menu=False),
            None,
            Anywhere("export", "Export…", ("Ctrl+E",), do.export.export, "export-variant", "Export", tells_visits=True),
            None,
            Anytime("cache", "Cache…", (), do.cache.show),
            Anytime("quit", "Quit", ("Ctrl+Q",), window.close),
        ),
        "&Edit": (
            Action("undo", "Undo", ("Ctrl+Z",), marks.undo, "undo", "Undo"),
            Action("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), marks.redo, "redo", "Redo"),
            Action("select all", "Select all", ("Ctrl+A",), selection.select_all),
            Action("clear", "Stop, and select nothing", ("Esc",), do.escape, in_menu=False),
            None,
            *_under(
                "Marks",
                Action("mark", "Mark a cough", ("M",), marks.mark),
                Action("mark tool", "Mark with every click", ("C",), set_tool, "map-marker-plus-outline", "Mark", toggle=True),
                *(Action(f"label {n}", f"Give label {n}", (str(n),), partial(marks.use_label, n - 1), in_menu=False) for n in range(1, KEYS + 1)),
                Action("split", "Split at the playhead", ("S",), marks.split),
                Action("merge", "Merge the selected marks", ("J",), marks.merge),
                Action("delete", "Delete", ("Del", "Backspace"), marks.delete),
                None,
                Action("annotate", "Note and tags…", ("T",), marks.annotate),
                Action("far", "Tag as far (someone else)", ("F",), partial(marks.toggle_tag, FAR)),
                Action("not sure", "Tag as not sure", ("U",), partial(marks.toggle_tag, NOT_SURE)),
                Action("next mark", "Next mark", (".",), partial(selection.step, 1), in_menu=False),
                Action("previous mark", "Previous mark", (",",), partial(selection.step, -1), in_menu=False),
                None,
                Action("reviewed", "Mark the selection or view as reviewed", ("V",), partial(marks.set_reviewed, reviewed=True), "check-all", "Reviewed"),
                Action("not reviewed", "Mark the selection or view as not reviewed", ("Shift+V",), partial(marks.set_reviewed, reviewed=False)),
                Action("reopen", "Take back my rejections in the selection or view", ("Shift+X",), proposals.reopen),
            ),
            *_under(
                "Who coughed",
                Action("patient", "The patient coughed this", ("W",), do.coughers.assign),
                Action("cougher", "Someone else coughed this…", ("Shift+W",), do.coughers.ask_name),
                Action("suggest coughers", "Suggest who coughed the rest", ("Ctrl+G",), do.coughers.suggest),
                Action("next stranger", "Next cough suggested not to be the patient's", ("Shift+N",), do.coughers.step),
                Action("confirm coughers", "Confirm the suggestions, selected or all", ("Y",), do.coughers.confirm),
                Anytime("cougher method", "How coughers are told apart…", (), do.coughers.choose_method),
            ),
            Action("labels", "Labels…", (), details.edit_labels),
            None,
            Anytime("rater", "Your name…", (), do.rater.ask),
            Anytime("output device", "Sound output…", (), partial(playback.choose_device, window)),
        ),
        "&Count": (
            Anywhere("count", "Count the coughs…", ("Shift+C",), do.start_count, "counter", "Count"),
            Anywhere("count episodes", "Count: the episodes", ("Ctrl+1",), lambda _: do.start_count(0), toggle=True, in_menu=False),
            Anywhere("count doubtful", "Count: the doubtful sounds", ("Ctrl+2",), lambda _: do.start_count(1), toggle=True, in_menu=False),
            Anywhere("count check", "Count: the Check", ("Ctrl+3",), lambda _: do.start_count(2), toggle=True, in_menu=False),
            Action("periods", "Sleep and excluded time", ("Shift+S",), partial(do.open_drawer, "periods"), "sleep", "Sleep", toggle=True),
            Action("add period", "Add a period of sleep, or exclude some time…", (), within("periods", periods.add), short="Add…", in_menu=False),
            Action("diary", "Import a diary of sleep and excluded time…", (), within("periods", periods.import_diary), short="Import a diary…", in_menu=False),
            Action("suggest periods", "Suggest sleep, and time off the body", (), within("periods", periods.suggest), short="Suggest", in_menu=False),
            Action("confirm periods", "Confirm the suggested periods, selected or all", (), periods.confirm, "check", "Confirm", in_menu=False),
            Action("edit period", "Change the selected period…", (), periods.edit, short="Change…", in_menu=False),
            Action("remove period", "Remove the selected periods", (), periods.remove, short="Remove", in_menu=False),
            Anywhere("browse", "Show sounds as tiles", ("Shift+L",), do.start_browsing, "view-grid-outline", "Tiles"),
            Action("next", "Review the next proposal", ("N", "R"), proposals.step, "chevron-right", "Next", in_menu=False),
            Action("previous", "Review the previous proposal", ("P",), partial(proposals.step, -1), "chevron-left", "Previous", in_menu=False),
            Action("accept", "Accept, and move on", ("Return", "Enter"), do.accept, "check", "Accept", in_menu=False),
            Action("reject", "Reject, and move on", ("X",), do.reject, "close", "Reject", in_menu=False),
            Action("accept in view", "Accept all in view", ("Shift+Return", "Shift+Enter"), proposals.accept_in_view, in_menu=False),
            Action("audit", "Audit for missed coughs", ("Shift+U",), partial(do.open_drawer, "audit"), toggle=True, in_menu=False),
            Action("begin audit", "Begin a new audit", (), audit.begin, in_menu=False),
            Action("play clip", "Play the audit's clip", (), audit.play, "play", "Play the clip", in_menu=False),
            Action("clip heard", "Say that all coughs of the audit's clip are marked", (), audit.confirm, "check", "All are marked", in_menu=False),
            None,
            Action("adapt", "Adapt the detector to my decisions", ("D",), do.adapt, "auto-fix", "Adapt to my decisions"),
            *_under(
                "Detectors",
                Action("rescan", "Scan again", ("F5",), do.lanes.rescan),
                Action("scan all", "Scan all recordings", (), do.lanes.scan_study),
                None,
                Action("tune", "Tune the threshold", ("Shift+T",), partial(do.open_drawer, "tune"), "tune-variant", "Tune", toggle=True),
                Action("next miss", "Next miss", ("Shift+M",), within("tune", partial(tune.step, misses=True)), in_menu=False),
                Action("next false alarm", "Next false alarm", ("Shift+F",), within("tune", partial(tune.step, misses=False)), in_menu=False),
                Action("train", "Train a detector…", ("Ctrl+T",), do.train.ask, "school-outline", "Train", tells_visits=True),
                Action("learn", "Learn a motion detector…", (), partial(do.train.ask, "mnc"), "school-outline", in_menu=False, tells_visits=True),
                Action("upgrade", "Move this study to the newest model", (), do.models.upgrade, "arrow-up-circle-outline", "Move this study to it", in_menu=False),
                Action("models", "Models…", (), do.models.show, tells_visits=True),
            ),
        ),
        "&Align": (
            Action("align", "Align sound and motion", ("A",), partial(do.open_drawer, "align"), "swap-horizontal", "Align", toggle=True),
            Action("sync", "Align automatically", ("Shift+A",), within("align", alignment.sync), "auto-fix"),
            Action("apply alignment", "Apply the previewed alignment", (), alignment.apply, "check", "Apply", in_menu=False),
            Action("next match", "Play the alignment's next match", (), alignment.auto.next_pair, "play", "Next match", in_menu=False),
            Action("next guess", "Show the alignment's next guess", (), alignment.auto.next_guess, "help", "Next guess", in_menu=False),
            Action("discard alignment", "Discard the previewed alignment", (), alignment.cancel, "close", "Discard", in_menu=False),
            None,
            Action("in step", "They started together", (), within("align", alignment.take_as_in_step)),
            Action("pin", "Pin an anchor", ("K",), within("align", alignment.start_pin), "pin-outline"),
            Action("pin unsure", "Pin where it helps most", (), within("align", alignment.go_to_unsure), "target"),
            Action("edit anchor", "Edit the selected anchor…", (), alignment.edit, short="Edit", in_menu=False),
            Action("remove anchor", "Remove the selected anchor", (), alignment.remove, short="Remove", in_menu=False),
            Held("motion earlier", "Nudge the motion 10 ms earlier", ("Alt+Left",), nudge(-0.01), "chevron-left", "10 ms", in_menu=False),
            Held("motion later", "Nudge the motion 10 ms later", ("Alt+Right",), nudge(0.01), "chevron-right", "10 ms", in_menu=False),
            Held("motion much earlier", "Nudge the motion 100 ms earlier", ("Alt+Shift+Left",), nudge(-0.1), in_menu=False),
            Held("motion much later", "Nudge the motion 100 ms later", ("Alt+Shift+Right",), nudge(0.1), in_menu=False),
            None,
            Action("snap", "Snap the selected marks to their movement", ("B",), alignment.snap),
            Action("snap all", "Snap all coughs to their movement", ("Shift+B",), partial(alignment.snap, every=True), "magnet", "Snap all"),
        ),
        "&Study": (
            Anywhere("visits", "Subjects, visits and groups…", (), do.visits.edit, "table-account", "Visits", tells_visits=True),
            Anywhere("method", "Method…", (), do.method.edit, tells_visits=True),
            None,
            *_under(
                "Second rater",
                Action("blind", "Work blind", (), raters.set_blind, "eye-off-outline", toggle=True),
                Anywhere("rater copy", "Export a copy for a second rater…", (), partial(do.export.export, "copy", True), tells_visits=True),
                Action("merge copy", "Merge a copy…", (), within("raters", do.merge.merge), "source-merge", "Merge a copy…", tells_visits=True),
                Action("colleague", "Import a colleague's labels…", (), do.import_marks.of_colleague),
                None,
                Action("raters", "Compare the raters", ("Shift+R",), partial(do.open_drawer, "raters"), toggle=True),
                Action("next dispute", "Next disagreement", ("Shift+D",), within("raters", raters.step), "chevron-right", "Next"),
                Action("uphold", "Rule that the disputed sound is a cough", (), partial(raters.decide, is_cough=True), "check", "A cough", in_menu=False),
                Action("overrule", "Rule that the disputed sound is no cough", (), partial(raters.decide, is_cough=False), "close", "No cough", in_menu=False),
            ),
            Anywhere("sign", "Sign off or reopen…", (), do.sign, "draw", "Sign off"),
            Anywhere("history", "History…", (), do.history.show),
            None,
            Anywhere("report", "Cough report…", ("Ctrl+R",), do.write_report, "file-chart-outline", "Report", tells_visits=True),
        ),
        "&View": (
            Held("zoom in", "Zoom in", ("+", "=", "Ctrl++"), partial(timeline.zoom, 2), "magnify-plus-outline", "In"),
            Held("zoom out", "Zoom out", ("-", "Ctrl+-"), partial(timeline.zoom, 0.5), "magnify-minus-outline", "Out"),
            Action("zoom all", "Show the whole recording", ("0", "Ctrl+0"), lambda: timeline.show(timeline.whole), "arrow-expand-horizontal", "All"),
            Action("zoom selection", "Zoom to the selection", ("Z",), selection.zoom_to_selection),
            Held("left", "Scroll left", ("Left",), partial(timeline.pan, -0.2), in_menu=False),
            Held("right", "Scroll right", ("Right",), partial(timeline.pan, 0.2), in_menu=False),
            Held("page left", "Previous page", ("PgUp",), partial(timeline.pan, -0.95), in_menu=False),
            Held("page right", "Next page", ("PgDown",), partial(timeline.pan, 0.95), in_menu=False),
            Action("home", "Go to the start", ("Home",), partial(selection.jump, 0.0), in_menu=False),
            Action("end", "Go to the end", ("End",), lambda: selection.jump(timeline.whole.end), in_menu=False),
            None,
            Action("clock", "Time of day on the axis", ("Ctrl+K",), do.show_clock, toggle=True),
            *_under(
                "Playing",
                Action("play", "Play or pause", ("Space",), do.play, "play", "Play"),
                Action("play selection", "Play just the selection", ("Shift+Space",), playback.play_selection),
                Action("skim", "Listen with the silence skipped", ("H",), do.skim.start, in_menu=False),
                Action("loop", "Loop", ("L",), playback.set_loop, "repeat", toggle=True),
                Anywhere("slower", "Slower", ("[",), partial(_turn, speed, -1), in_menu=False),
                Anywhere("faster", "Faster", ("]",), partial(_turn, speed, 1), in_menu=False),
                Held("louder", "Louder", ("G",), lambda: gain.setValue(gain.value() + 3), tracks=False, in_menu=False),
                Held("quieter", "Quieter", ("Shift+G",), lambda: gain.setValue(gain.value() - 3), tracks=False, in_menu=False),
            ),
            *_under(
                "Theme",
                Anytime("light", "Light theme", (), partial(set_theme, "light")),
                Anytime("dark", "Dark theme", (), partial(set_theme, "dark")),
                Anytime("system", "The system's theme", (), partial(set_theme, "system")),
            ),
        ),
        "&Help": (
            Anytime("find", "Find an action…", ("Ctrl+F",), find_action),
            Anytime("one cough", "What is one cough?", (), partial(tell, window, "One cough", ONE_COUGH)),
            Anytime("keys", "Keys and mouse", ("F1", "?"), show_keys),
            None,
            Anytime("log", "Show the log, for a bug report", (), details.show_log),
            Anytime("about", "About Tussis", (), partial(tell, window, "About Tussis", _ABOUT)),
        ),
    }
    # fmt: on
