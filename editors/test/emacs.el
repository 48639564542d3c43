;;; emacs.el --- Drives eglot with the documented set-up  -*- lexical-binding: t -*-

;; Opens proof.elf, breaks it, mends it and jumps to a definition.

(defun expect (what holds)
  "Run timers and processes until HOLDS does, or fail for want of WHAT."
  (let ((deadline (+ (float-time) 60)))
    (while (not (funcall holds))
      (when (> (float-time) deadline) (error "Emacs never saw %s" what))
      (accept-process-output nil 0.02))))

(defun type-line (text)
  "Make TEXT the first line, and do what Emacs does when the user pauses."
  (goto-char (point-min))
  (delete-region (point) (line-end-position))
  (insert text)
  (mapc #'timer-event-handler (copy-sequence timer-idle-list))
  (flymake-start))

(defun marked ()
  "The pieces of text that have a diagnostic."
  (mapcar (lambda (it) (buffer-substring (flymake-diagnostic-beg it) (flymake-diagnostic-end it)))
          (flymake-diagnostics)))

(find-file "proof.elf")
(run-hooks 'post-command-hook)
(expect "the server" #'eglot-managed-p)

(type-line "𝔸 : nat = s zero.")
(expect "the error" (lambda () (equal (marked) '("zero"))))

(type-line "𝔸 : nat = s z.")
(expect "the error go" (lambda () (null (marked))))

(search-backward "s z.")
(call-interactively #'xref-find-definitions)
(expect "the definition"
        (lambda () (and (equal (buffer-name) "nat.elf") (looking-at-p "s : nat -> nat\\."))))

(eglot-shutdown (eglot-current-server))

(dolist (file '(("../paper.thm" . nil) ("lemma.thm" . t)))
  (with-current-buffer (find-file-noselect (car file))
    (unless (eq (eq major-mode 'twelf-mode) (cdr file))
      (error "Emacs took %s for %s" (car file) major-mode))))
(message "Emacs: passed")
