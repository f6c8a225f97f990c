"""The one table of actions. It feeds the menus, the keys, the buttons and the key sheet."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from tussis import __version__
from tussis.app.window.actions import Action, Menus
from tussis.app.window.views import Views
from tussis.app.window.wiring import Controllers
from tussis.study.records import FAR, NOT_SURE
from tussis.widgets.dialogs.dialog import tell
from tussis.widgets.panels.label_keys import KEYS
from tussis.widgets.timeline import Timeline

TOOLBAR = (
    *(
        "open",
        "count",
        None,
        "play",
        "loop",
        None,
        "mark tool",
        "reviewed",
        None,
        "undo",
        "redo",
        None,
    ),
    *("zoom out", "zoom in", "zoom all", None, "align", "tune", "train", None, "report", "export"),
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
    ("Wheel, pinch", "Zoom"),
    ("Shift+wheel, swipe, middle drag", "Scroll"),
)
_ABOUT = f"Tussis {__version__}\n\nA workbench for counting coughs.\nA research tool, not a medical device."

Anytime = partial(Action, needs="nothing", tracks=False)
Anywhere = partial(Action, tracks=False)
Held = partial(Action, repeats=True)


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
) -> Menus:
    open_files, marks, selection = do.open_files, do.marks, do.selection
    proposals, playback, details = do.proposals, do.playback, do.details
    alignment, tune, audit, raters = do.alignment, do.tune, do.audit, do.raters
    speed, gain = views.transport.speed, views.transport.gain

    def set_tool(marking: bool) -> None:
        views.tracks.intents.marking = marking

    def within(drawer: str, run: Callable[[], None]) -> Callable[[], None]:
        """Wrap an action so that it first opens the drawer in which its result shows."""

        def opening_first() -> None:
            do.open_drawer(drawer)
            run()

        return opening_first

    def nudge(seconds: float) -> Callable[[], None]:
        return within("align", partial(alignment.nudge, seconds))

    # fmt: off
    return {
        "&File": (
            Anytime("open", "Open a recording…", ("Ctrl+O",), open_files.ask_for_files, "folder-open-outline", "Open"),
            Anytime("open study", "Open a study…", ("Ctrl+Shift+O",), open_files.ask_for_study),
            Anytime("demo", "Open the synthetic demo", (), open_files.open_demo),
            None,
            Action("add", "Add sound, motion or labels to this study…", ("Ctrl+I",), partial(open_files.ask_for_files, add=True), needs="study"),
            Action("edit recording", "Details of this recording…", (), details.edit_recording),
            Action("relink", "Find moved files…", (), do.signals.find_files),
            Action("reread motion", "How its motion is read…", (), do.import_motion.revisit, needs="motion"),
            Action("remove motion", "Remove its motion", (), details.remove_motion, needs="motion"),
            Action("remove recording", "Remove this recording…", (), details.remove_recording),
            Anywhere("next recording", "Next recording", ("Ctrl+PgDown",), partial(do.step_recording, 1)),
            Anywhere("previous recording", "Previous recording", ("Ctrl+PgUp",), partial(do.step_recording, -1)),
            None,
            Anywhere("export", "Export…", ("Ctrl+E",), do.export.export, "export-variant", "Export"),
            None,
            Anytime("cache", "Cache…", (), do.cache.show),
            Anytime("quit", "Quit", ("Ctrl+Q",), window.close),
        ),
        "&Edit": (
            Action("undo", "Undo", ("Ctrl+Z",), marks.undo, "undo", "Undo"),
            Action("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y"), marks.redo, "redo", "Redo"),
            Anywhere("history", "History…", (), details.show_history),
            None,
            Action("select all", "Select all", ("Ctrl+A",), selection.select_all),
            Action("clear", "Stop, and select nothing", ("Esc",), do.escape),
            None,
            Action("labels", "Labels…", (), details.edit_labels),
            Anytime("rater", "Your name…", (), details.edit_rater),
        ),
        "&Mark": (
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
            None,
            Action("next mark", "Next mark", (".",), partial(selection.step, 1)),
            Action("previous mark", "Previous mark", (",",), partial(selection.step, -1)),
            None,
            Action("reviewed", "Mark the selection or view as reviewed", ("V",), partial(marks.set_reviewed, reviewed=True), "check-all", "Reviewed"),
            Action("not reviewed", "Mark the selection or view as not reviewed", ("Shift+V",), partial(marks.set_reviewed, reviewed=False)),
        ),
        "&Detect": (
            Anywhere("count", "Count the coughs…", ("Shift+C",), do.start_count, "counter", "Count"),
            Anywhere("count episodes", "Count: the episodes", ("Ctrl+1",), lambda _: do.start_count(0), toggle=True, in_menu=False),
            Anywhere("count doubtful", "Count: the doubtful sounds", ("Ctrl+2",), lambda _: do.start_count(1), toggle=True, in_menu=False),
            Anywhere("count check", "Count: the Check", ("Ctrl+3",), lambda _: do.start_count(2), toggle=True, in_menu=False),
            Anywhere("browse", "Show sounds as tiles", ("Shift+L",), do.start_browsing, "view-grid-outline", "Tiles"),
            Action("next", "Review the next proposal", ("N", "R"), proposals.step, "chevron-right", "Next", in_menu=False),
            Action("previous", "Review the previous proposal", ("P",), partial(proposals.step, -1), "chevron-left", "Previous", in_menu=False),
            Action("accept", "Accept, and move on", ("Return", "Enter"), do.accept, "check", "Accept", in_menu=False),
            Action("reject", "Reject, and move on", ("X",), do.reject, "close", "Reject", in_menu=False),
            Action("accept in view", "Accept all in view", ("Shift+Return", "Shift+Enter"), proposals.accept_in_view, in_menu=False),
            Action("reopen", "Take back my rejections in the selection or view", ("Shift+X",), proposals.reopen),
            None,
            Action("rescan", "Scan again", ("F5",), do.lanes.rescan),
            Action("scan all", "Scan all recordings", (), do.lanes.scan_study),
            None,
            Action("adapt", "Adapt the detector to my decisions", ("D",), do.train.adapt, "auto-fix", "Adapt to my decisions"),
            Action("train", "Train a detector…", ("Ctrl+T",), do.train.ask, "school-outline", "Train"),
            Action("learn", "Learn a motion detector…", (), partial(do.train.ask, "mnc"), "school-outline", in_menu=False),
            Action("upgrade", "Move this study to the newest model", (), do.models.upgrade, "arrow-up-circle-outline", "Move this study to it"),
            Action("models", "Models…", (), do.models.show),
            None,
            Action("tune", "Tune the threshold", ("Shift+T",), partial(do.open_drawer, "tune"), "tune-variant", "Tune", toggle=True),
            Action("next miss", "Next miss", ("Shift+M",), within("tune", partial(tune.step, misses=True))),
            Action("next false alarm", "Next false alarm", ("Shift+F",), within("tune", partial(tune.step, misses=False))),
        ),
        "&Align": (
            Action("align", "Align sound and motion", ("A",), partial(do.open_drawer, "align"), "swap-horizontal", "Align", toggle=True),
            Action("sync", "Align automatically", ("Shift+A",), within("align", alignment.sync), "auto-fix"),
            Action("apply alignment", "Apply", (), alignment.apply, "check", in_menu=False),
            Action("next match", "Next match", (), alignment.auto.next_pair, "play", in_menu=False),
            Action("next guess", "Next guess", (), alignment.auto.next_guess, "help", in_menu=False),
            Action("discard alignment", "Discard", (), alignment.cancel, "close", in_menu=False),
            None,
            Action("in step", "They started together", (), within("align", alignment.take_as_in_step)),
            Action("pin", "Pin an anchor", ("K",), within("align", alignment.start_pin), "pin-outline"),
            Action("pin unsure", "Pin where it helps most", (), within("align", alignment.go_to_unsure), "target"),
            Action("edit anchor", "Edit the selected anchor…", (), alignment.edit, short="Edit"),
            Action("remove anchor", "Remove the selected anchor", (), alignment.remove, short="Remove"),
            None,
            Held("motion earlier", "Nudge the motion 10 ms earlier", ("Alt+Left",), nudge(-0.01), "chevron-left", "10 ms"),
            Held("motion later", "Nudge the motion 10 ms later", ("Alt+Right",), nudge(0.01), "chevron-right", "10 ms"),
            Held("motion much earlier", "Nudge the motion 100 ms earlier", ("Alt+Shift+Left",), nudge(-0.1)),
            Held("motion much later", "Nudge the motion 100 ms later", ("Alt+Shift+Right",), nudge(0.1)),
            None,
            Action("snap", "Snap the selected marks to their movement", ("B",), alignment.snap),
            Action("snap all", "Snap all coughs to their movement", ("Shift+B",), partial(alignment.snap, every=True), "magnet", "Snap all"),
        ),
        "&Results": (
            Anywhere("report", "Cough report…", ("Ctrl+R",), do.write_report, "file-chart-outline", "Report"),
            Action("audit", "Audit for missed coughs", ("Shift+U",), partial(do.open_drawer, "audit"), toggle=True, in_menu=False),
            Action("begin audit", "Begin a new audit", (), audit.begin, in_menu=False),
            Action("play clip", "Play the clip", (), audit.play, "play", in_menu=False),
            Action("clip heard", "All are marked", (), audit.confirm, "check", in_menu=False),
            None,
            Action("raters", "Compare the raters", ("Shift+R",), partial(do.open_drawer, "raters"), toggle=True),
            Action("blind", "Work blind", (), raters.set_blind, "eye-off-outline", toggle=True),
            Action("colleague", "Import a colleague's labels…", (), do.import_marks.of_colleague),
            Action("merge copy", "Merge a copy…", (), within("raters", do.merge.merge), "source-merge", "Merge a copy…"),
            Action("next dispute", "Next disagreement", ("Shift+D",), within("raters", raters.step), "chevron-right", "Next"),
            Action("uphold", "A cough", (), partial(raters.decide, is_cough=True), "check", in_menu=False),
            Action("overrule", "No cough", (), partial(raters.decide, is_cough=False), "close", in_menu=False),
            None,
            Action("patient", "The patient coughed this", ("W",), do.coughers.assign),
            Action("cougher", "Someone else coughed this…", ("Shift+W",), do.coughers.ask_name),
            Action("suggest coughers", "Suggest who coughed the rest", ("Ctrl+G",), do.coughers.suggest),
            Action("next stranger", "Next cough suggested not to be the patient's", ("Shift+N",), do.coughers.step),
            Action("confirm coughers", "Confirm the suggestions, selected or all", ("Y",), do.coughers.confirm),
            Anytime("cougher method", "How coughers are told apart…", (), do.coughers.choose_method),
        ),
        "&Play": (
            Action("play", "Play or pause", ("Space",), do.play, "play", "Play"),
            Action("play selection", "Play just the selection", ("Shift+Space",), playback.play_selection),
            Action("skim", "Listen with the silence skipped", ("H",), do.skim.start, in_menu=False),
            Action("loop", "Loop", ("L",), playback.set_loop, "repeat", toggle=True),
            None,
            Anywhere("slower", "Slower", ("[",), partial(_turn, speed, -1)),
            Anywhere("faster", "Faster", ("]",), partial(_turn, speed, 1)),
            Held("louder", "Louder", ("G",), lambda: gain.setValue(gain.value() + 3), tracks=False),
            Held("quieter", "Quieter", ("Shift+G",), lambda: gain.setValue(gain.value() - 3), tracks=False),
            None,
            Anytime("output device", "Sound output…", (), partial(playback.choose_device, window)),
        ),
        "&View": (
            Held("zoom in", "Zoom in", ("+", "=", "Ctrl++"), partial(timeline.zoom, 2), "magnify-plus-outline", "In"),
            Held("zoom out", "Zoom out", ("-", "Ctrl+-"), partial(timeline.zoom, 0.5), "magnify-minus-outline", "Out"),
            Action("zoom all", "Show the whole recording", ("0", "Ctrl+0"), lambda: timeline.show(timeline.whole), "arrow-expand-horizontal", "All"),
            Action("zoom selection", "Zoom to the selection", ("Z",), selection.zoom_to_selection),
            None,
            Held("left", "Scroll left", ("Left",), partial(timeline.pan, -0.2)),
            Held("right", "Scroll right", ("Right",), partial(timeline.pan, 0.2)),
            Held("page left", "Previous page", ("PgUp",), partial(timeline.pan, -0.95)),
            Held("page right", "Next page", ("PgDown",), partial(timeline.pan, 0.95)),
            Action("home", "Go to the start", ("Home",), partial(selection.jump, 0.0)),
            Action("end", "Go to the end", ("End",), lambda: selection.jump(timeline.whole.end)),
            None,
            Action("clock", "Time of day on the axis", ("Ctrl+K",), do.show_clock, toggle=True),
            None,
            Anytime("light", "Light theme", (), partial(set_theme, "light")),
            Anytime("dark", "Dark theme", (), partial(set_theme, "dark")),
            Anytime("system", "The system's theme", (), partial(set_theme, "system")),
        ),
        "&Help": (
            Anytime("keys", "Keys and mouse", ("F1", "?"), show_keys),
            Anytime("log", "Show the log, for a bug report", (), details.show_log),
            Anytime("about", "About Tussis", (), partial(tell, window, "About Tussis", _ABOUT)),
        ),
    }
    # fmt: on
