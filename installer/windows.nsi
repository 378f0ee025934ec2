; The per-user setup program. build_windows.py defines VERSION, PAYLOAD, REMOVALS, SETUP and KILOBYTES.
Target amd64-unicode
!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\mugui"
!define FILE_TYPE "mugui.Budget"

Name "mugui ${VERSION}"
OutFile "${SETUP}"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor zlib
AllowSkipFiles off
; Not $LOCALAPPDATA\mugui, which holds the user's data.
InstallDir "$LOCALAPPDATA\Programs\mugui"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation

!define MUI_ICON "${PAYLOAD}/mugui.ico"
!define MUI_UNICON "${PAYLOAD}/mugui.ico"
!define MUI_FINISHPAGE_RUN "$INSTDIR\mugui-window.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your budgets, certificates, standards and settings stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse MESSAGE
  MessageBox MB_OK|MB_ICONSTOP "${MESSAGE}" /SD IDOK
  SetErrorLevel 2
  Abort
!macroend

; Windows will not open a running program for writing.
!macro RefuseIfRunning PROGRAM
  ${If} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $0 "${PROGRAM}" a
    ${If} ${Errors}
      !insertmacro Refuse "mugui is running, or its folder is read-only. Save your work, close mugui and try again."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)" ; SHCNE_ASSOCCHANGED
!macroend

Function .onInit
  ; Qt 6 does not load before version 1809, which is build 17763.
  ${IfNot} ${AtLeastWin10}
  ${OrIfNot} ${AtLeastBuild} 17763
    !insertmacro Refuse "mugui needs Windows 10 version 1809, Windows Server 2019, or later."
  ${EndIf}
FunctionEnd

Section
  ; Before the old version goes: there must be a place for the new one.
  CreateDirectory "$INSTDIR"
  ClearErrors
  GetTempFileName $0 "$INSTDIR"
  ${If} ${Errors}
    !insertmacro Refuse "$INSTDIR cannot be written. Choose another folder."
  ${EndIf}
  Delete $0

  ; The old version's uninstaller knows its files. Any left behind could be imported in place of the new ones.
  ReadRegStr $1 HKCU "${UNINSTALL_KEY}" InstallLocation
  ${If} $1 != ""
  ${AndIf} ${FileExists} "$1\uninstall.exe"
    !insertmacro RefuseIfRunning "$1\python\python.exe"
    !insertmacro RefuseIfRunning "$1\python\pythonw.exe"
    DetailPrint "Removing the version in $1"
    ClearErrors
    ExecWait '"$1\uninstall.exe" /S _?=$1' $0
    ${If} ${Errors}
    ${OrIf} $0 != 0
      !insertmacro Refuse "The version in $1 could not be removed. Uninstall it, then try again."
    ${EndIf}
    Delete "$1\uninstall.exe"
    RMDir $1
  ${EndIf}

  ; The uninstaller comes first, so that an interrupted installation can be removed or replaced.
  SetOutPath "$INSTDIR"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "mugui"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\mugui.ico"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
  File /r "${PAYLOAD}/*"

  WriteRegStr HKCU "Software\Classes\.mugui" "" "${FILE_TYPE}"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}" "" "mugui uncertainty budget"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\DefaultIcon" "" "$INSTDIR\mugui.ico"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\shell\open\command" "" '"$INSTDIR\mugui-window.exe" open "%1"'
  !insertmacro AnnounceFileTypes

  ; The shortcut's working folder, where file dialogs begin.
  StrCpy $OUTDIR $DOCUMENTS
  CreateShortcut "$SMPROGRAMS\mugui.lnk" "$INSTDIR\mugui-window.exe" "" "$INSTDIR\mugui.ico"
SectionEnd

Section Uninstall
  !insertmacro RefuseIfRunning "$INSTDIR\python\python.exe"
  !insertmacro RefuseIfRunning "$INSTDIR\python\pythonw.exe"
  !include "${REMOVALS}"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\mugui.lnk"

  ReadRegStr $0 HKCU "Software\Classes\.mugui" ""
  ${If} $0 == "${FILE_TYPE}"
    DeleteRegValue HKCU "Software\Classes\.mugui" ""
    DeleteRegKey /ifempty HKCU "Software\Classes\.mugui"
  ${EndIf}
  DeleteRegKey HKCU "Software\Classes\${FILE_TYPE}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro AnnounceFileTypes
SectionEnd
