//! Everything that a key or the command palette can do.

/// The heading under which help lists an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Group {
    File,
    Editing,
    Records,
    Comments,
    Tables,
    Finding,
    Changes,
    Screen,
    Cursor,
}

macro_rules! actions {
    ($($group:ident { $($action:ident $name:literal $description:literal [$($key:literal),*];)+ })+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Action {
            $($($action,)+)+
        }

        /// In the order of [`Action`].
        pub(super) const ACTIONS: &[About] = &[$($(About {
            action: Action::$action,
            group: Group::$group,
            name: $name,
            description: $description,
            usual_keys: &[$($key),*],
        },)+)+];
    };
}

pub(super) struct About {
    pub action: Action,
    pub group: Group,
    /// What the configuration calls it.
    pub name: &'static str,
    pub description: &'static str,
    pub usual_keys: &'static [&'static str],
}

actions! {
    File {
        Save "save" "Save" ["ctrl-s"];
        SaveAs "save_as" "Save to a new file" ["alt-s"];
        Quit "quit" "Quit" ["ctrl-q"];
        Suspend "suspend" "Suspend, and go to the shell" ["alt-j"];
        ChooseLens "choose_lens" "Choose a lens" ["ctrl-l"];
        Commands "commands" "List the commands" ["ctrl-p"];
        Help "help" "Help" ["f1"];
        Cancel "cancel" "Cancel" ["esc"];
    }
    Records {
        MoveUp "move_record_up" "Move the record up" ["alt-up"];
        MoveDown "move_record_down" "Move the record down" ["alt-down"];
        NewRecord "new_record" "Insert a blank record" ["ctrl-n"];
        Promote "promote" "Promote the chapter" ["alt-<"];
        Demote "demote" "Demote the chapter" ["alt->"];
        Narrow "narrow" "Narrow to this subtree" ["alt-i"];
        NarrowToTable "narrow_to_table" "Show this list as a table" ["alt-t"];
        Widen "widen" "Widen the view again" ["alt-x"];
        NextProblem "next_problem" "Go to the next problem" ["f8"];
    }
    Comments {
        ToggleSetting "toggle_setting" "Enable or disable the setting" ["alt-/", "ctrl-/"];
        ShowDisabled "show_disabled" "Show or hide disabled settings" ["alt-h"];
        AddComment "add_comment" "Add a comment above the record" ["alt-c"];
        EditAsText "edit_as_text" "Edit the file as plain text" ["f4", "alt-e"];
    }
    Tables {
        Tab "tab" "Next cell, or type a tab" ["tab"];
        PreviousCell "previous_cell" "Previous cell" ["shift-tab"];
        Sort "sort" "Sort by this column" ["alt-o"];
        PickColumns "pick_columns" "Pick the columns to show" ["alt-k"];
        AddColumn "add_column" "Add a column" ["alt-a"];
        NextUnfinished "next_unfinished" "Next untranslated or fuzzy entry" ["alt-u"];
        Guard "guard" "Unlock or lock the source text" ["alt-g"];
    }
    Editing {
        Undo "undo" "Undo" ["ctrl-z"];
        Redo "redo" "Redo" ["ctrl-y"];
        Cut "cut" "Cut the selection or the line" ["ctrl-x"];
        Copy "copy" "Copy the selection or the line" ["ctrl-c"];
        Paste "paste" "Paste" ["ctrl-v"];
        SelectAll "select_all" "Select all" ["ctrl-a"];
        NewLine "new_line" "Break the line" ["enter", "ctrl-j"];
        TypeTab "type_tab" "Type a tab" ["ctrl-t"];
        EraseLeft "erase_left" "Erase to the left" ["backspace", "ctrl-h"];
        EraseRight "erase_right" "Erase to the right" ["delete"];
        EraseWordLeft "erase_word_left" "Erase the word to the left" ["ctrl-w", "alt-backspace"];
        EraseWordRight "erase_word_right" "Erase the word to the right" ["ctrl-delete", "alt-d"];
    }
    Finding {
        Find "find" "Find" ["ctrl-f"];
        FindNext "find_next" "Find the next match" ["f3"];
        FindPrevious "find_previous" "Find the previous match" ["f2", "shift-f3"];
        Replace "replace" "Replace" ["ctrl-r"];
        Filter "filter" "Show only the records that match" ["ctrl-k"];
        GoToLine "go_to_line" "Go to a line" ["ctrl-g"];
    }
    Changes {
        Diff "diff" "Show the preview or the diff" ["ctrl-d"];
        NextChange "next_change" "Go to the next change" ["f7", "alt-n"];
        PreviousChange "previous_change" "Go to the previous change" ["shift-f7", "alt-p"];
        RevertChange "revert_change" "Revert the change" ["alt-r"];
    }
    Screen {
        OtherPane "other_pane" "Go to the other pane" ["f6"];
        Preview "preview" "Show or hide the other pane" ["alt-w"];
        GrowView "grow_view" "Make the view larger" ["alt-."];
        ShrinkView "shrink_view" "Make the view smaller" ["alt-,"];
        Stack "stack_panes" "Stack or unstack the panes" ["alt-v"];
        Wrap "wrap" "Wrap or scroll long lines" ["alt-z"];
        LineNumbers "line_numbers" "Show or hide line numbers" [];
    }
    Cursor {
        Left "left" "Left" ["left"];
        Right "right" "Right" ["right"];
        Up "up" "Up" ["up"];
        Down "down" "Down" ["down"];
        WordLeft "word_left" "A word left" ["ctrl-left", "alt-left", "alt-b"];
        WordRight "word_right" "A word right" ["ctrl-right", "alt-right", "alt-f"];
        LineStart "line_start" "Start of the line" ["home"];
        LineEnd "line_end" "End of the line" ["end"];
        PageUp "page_up" "A page up" ["pageup"];
        PageDown "page_down" "A page down" ["pagedown"];
        Top "top" "Start of the view" ["ctrl-home"];
        Bottom "bottom" "End of the view" ["ctrl-end"];
    }
}

impl Action {
    pub fn is_motion(self) -> bool {
        ACTIONS[self as usize].group == Group::Cursor
    }
}

impl Group {
    pub fn heading(self) -> &'static str {
        match self {
            Self::File => "File",
            Self::Editing => "Editing",
            Self::Records => "Records",
            Self::Comments => "Comments and hidden text",
            Self::Tables => "Tables",
            Self::Finding => "Finding",
            Self::Changes => "Changes",
            Self::Screen => "Screen",
            Self::Cursor => "Cursor (Shift selects)",
        }
    }
}
